import { IllegalArgumentException, type Intent, NoSuchElementException } from '@nodebinder/client-sdk';
import type { DropCause, StartOutcome } from '../lifecycle/index.ts';
import { type Change, put, type Records, remove, type Store, Turns } from '../store/index.ts';
import type { FailedStart } from './failed-start.ts';

export interface DurableHost {
  /** Hands a start to the lifecycle machine, unless no installed app has such a durable service. */
  deliver(component: string, intent: Intent, isRepeat: boolean): StartOutcome | 'no-service';
  onFailed(start: FailedStart): void;
  warn(message: string): void;
}

type Entry = Records['start'] & { readonly id: number };

type Failure = NonNullable<Entry['failure']>;
type FailedEntry = Entry & { readonly failure: Failure };

/** A reason that is never stored: the start goes on by itself when its service is installed. */
const NO_SERVICE = 'no-service';
const FORCE_STOP = 'force-stop' satisfies DropCause['reason'];

/** Keeps each start of a durable service from before it is acknowledged until it is finished, or the user drops it. */
export class DurableStarts {
  readonly #store: Store;
  readonly #host: DurableHost;
  readonly #limit: number;
  /** Those that will be delivered once they have been written. A force-stop takes its app's out. */
  readonly #arriving = new Set<Entry>();
  /** Those that the lifecycle machine has, by the object that it hands back. */
  readonly #delivered = new Map<Intent, Entry>();
  readonly #failed = new Map<number, FailedEntry>();
  /** By component: all of its starts, from the request on. */
  readonly #counts = new Map<string, number>();
  readonly #turns = new Turns();
  #lastId = 0;

  /** The stored starts wait for `resume`. */
  constructor(store: Store, host: DurableHost, limitPerService: number) {
    this.#store = store;
    this.#host = host;
    this.#limit = limitPerService;
    for (const [id, record] of store.take('start')) {
      this.#failed.set(id, { ...record, id, failure: record.failure ?? failure(NO_SERVICE) });
      this.#count(record.component, +1);
      this.#lastId = id;
    }
  }

  /** Resolves once the start is on disk. If it rejects, the service never sees the start. */
  async accept(component: string, intent: Intent): Promise<'accepted' | 'too-many-starts'> {
    if ((this.#counts.get(component) ?? 0) >= this.#limit) return 'too-many-starts';
    const entry: Entry = { id: ++this.#lastId, component, intent, acceptedAt: Date.now(), failure: null };
    const written = this.#store.write(changeForNew(entry));
    this.#count(component, +1);
    await this.#deliverAfter(written, entry, false).catch((error: unknown) => {
      this.#count(component, -1);
      throw error;
    });
    return 'accepted';
  }

  /** Runs `request` now, or after the starts of `component` that are still being written, which it must not overtake. */
  inOrder<T>(component: string, request: () => T): T | Promise<T> {
    return this.#turns.isBusy(component) ? this.#turns.take(component, request) : request();
  }

  /** To be called whenever apps have been installed. */
  resume(): void {
    for (const entry of this.#failedInOrder()) {
      if (entry.failure.reason !== NO_SERVICE) continue;
      this.#failed.delete(entry.id);
      this.#deliver(entry, true);
    }
  }

  /** Has the app's unfinished starts wait for `resume`, whatever the lifecycle machine says of them meanwhile. */
  suspend(packageName: string): void {
    for (const entry of ofPackage(packageName, this.#delivered.values())) {
      this.#delivered.delete(entry.intent);
      this.#fail(entry, NO_SERVICE);
    }
  }

  /** Resolves when the app's starts that were being written have failed, as those that the machine has are about to. */
  async forceStop(packageName: string): Promise<void> {
    const arriving = ofPackage(packageName, this.#arriving);
    for (const entry of arriving) this.#arriving.delete(entry);
    await Promise.all(arriving.map(({ component }) => this.inOrder(component, () => {})));
  }

  /** The app has been uninstalled, so installing it again must not set its old starts going. */
  stopWaiting(packageName: string): void {
    for (const entry of ofPackage(packageName, this.#failed.values())) {
      if (entry.failure.reason === NO_SERVICE) this.#fail(entry, FORCE_STOP);
    }
  }

  finished(intent: Intent): void {
    const entry = this.#delivered.get(intent);
    if (entry === undefined) return;
    this.#delivered.delete(intent);
    this.#count(entry.component, -1);
    this.#record(entry, remove('start', entry.id));
  }

  dropped(intent: Intent, { reason, death }: DropCause): void {
    const entry = this.#delivered.get(intent);
    if (entry === undefined) return;
    this.#delivered.delete(intent);
    this.#fail(entry, reason, death?.message ?? death?.signal);
  }

  /** By component: how many starts its service has yet to finish. */
  unfinished(): Record<string, number> {
    const counts: Record<string, number> = {};
    for (const { component } of this.#delivered.values()) counts[component] = (counts[component] ?? 0) + 1;
    return counts;
  }

  failed(): FailedStart[] {
    return this.#failedInOrder().map(describeFailed);
  }

  /** `check` throws if the start cannot be delivered now. */
  async retry(id: number, check: (component: string) => void): Promise<void> {
    const entry = this.#requireFailed(id);
    check(entry.component);
    await this.#deliverAfter(this.#takeOut(entry, changeFor({ ...entry, failure: null })), entry, true);
  }

  async drop(id: number): Promise<void> {
    const entry = this.#requireFailed(id);
    await this.#takeOut(entry, remove('start', id));
    this.#count(entry.component, -1);
  }

  #requireFailed(id: number): FailedEntry {
    const entry = this.#failed.get(id);
    if (entry === undefined)
      throw new NoSuchElementException(`No failed start has the id ${id}. List them to see which do.`);
    return entry;
  }

  /** The entry leaves the list before the write, so that it cannot be retried twice. */
  async #takeOut(entry: FailedEntry, change: Change): Promise<void> {
    this.#failed.delete(entry.id);
    try {
      await this.#store.write(change);
    } catch (error) {
      this.#failed.set(entry.id, entry);
      throw error;
    }
  }

  #deliverAfter(written: Promise<void>, entry: Entry, isRepeat: boolean): Promise<void> {
    const settled = Promise.allSettled([written]);
    this.#arriving.add(entry);
    return this.#turns.take(entry.component, async () => {
      const [result] = await settled;
      const isWanted = this.#arriving.delete(entry);
      if (result.status === 'rejected') throw result.reason;
      if (isWanted) this.#deliver(entry, isRepeat);
      else this.#fail(entry, FORCE_STOP);
    });
  }

  #deliver(entry: Entry, isRepeat: boolean): void {
    this.#delivered.set(entry.intent, entry);
    const outcome = this.#host.deliver(entry.component, entry.intent, isRepeat);
    if (outcome === 'accepted' || outcome === 'shutting-down') return;
    this.#delivered.delete(entry.intent);
    this.#fail(entry, outcome);
  }

  #fail(entry: Entry, reason: string, message?: string): void {
    const failed = { ...entry, failure: failure(reason, message) };
    this.#failed.set(entry.id, failed);
    if (reason === NO_SERVICE) return;
    this.#record(entry, changeFor(failed));
    this.#host.onFailed(describeFailed(failed));
  }

  /** Nobody waits for this write. Losing it costs a repeated delivery, which a durable service must bear anyway. */
  #record({ id, component }: Entry, change: Change): void {
    this.#store.write(change).catch((error: Error) => {
      this.#host.warn(`The durable start ${id} of ${component} will come again after a restart. ${error.message}`);
    });
  }

  #count(component: string, change: number): void {
    const count = (this.#counts.get(component) ?? 0) + change;
    if (count === 0) this.#counts.delete(component);
    else this.#counts.set(component, count);
  }

  #failedInOrder(): FailedEntry[] {
    return [...this.#failed.values()].sort((a, b) => a.id - b.id);
  }
}

function ofPackage<T extends Entry>(packageName: string, entries: Iterable<T>): T[] {
  return [...entries].filter(({ component }) => component.startsWith(`${packageName}/`));
}

function failure(reason: string, message?: string): Failure {
  return { reason, message: message ?? null, at: Date.now() };
}

function describeFailed({
  id,
  component,
  intent,
  acceptedAt,
  failure: { reason, message, at },
}: FailedEntry): FailedStart {
  return { id, component, intent: String(intent), reason, message, acceptedAt, failedAt: at };
}

function changeFor({ id, ...record }: Entry): Change {
  return put('start', id, record);
}

function changeForNew(entry: Entry): Change {
  try {
    return changeFor(entry);
  } catch (cause) {
    if (!(cause instanceof IllegalArgumentException)) throw cause;
    throw new IllegalArgumentException(`${entry.component} is durable, so its starts are stored, but ${cause.message}`);
  }
}
