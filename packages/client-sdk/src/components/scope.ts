import type { Intent } from '../content/intent.ts';
import { IllegalStateException } from '../errors/exceptions.ts';
import type { SystemClient } from '../system/system-client.ts';

/** Lets go of one thing that a context holds. `leaked` says that its owner should have done so. */
export type Release = (leaked: boolean) => void;

/** One life of a component. */
export interface Incarnation {
  /** "package/class". */
  readonly component: string;
  /** The daemon's number for it. */
  readonly instanceId: number;
  readonly intent?: Intent;
  readonly lastStart?: Int32Array;
  /** Where its callbacks take turns. */
  readonly lane?: { run(task: () => Promise<void>): void } | undefined;
}

/** What stands behind one Context: the party that it acts as, and the things that must end with it. */
export class Scope {
  readonly system: SystemClient;
  /** Null for a context that is no component. */
  readonly component: string | null;
  readonly instanceId: number;
  readonly intent: Intent | null;
  readonly lane: Incarnation['lane'];
  /** Holds `lastStartId` in memory that the component's threads share. */
  readonly lastStart: Int32Array;
  readonly #releases = new Set<Release>();
  readonly #parts = new Map<unknown, unknown>();
  #ended = false;

  constructor(system: SystemClient, incarnation?: Incarnation) {
    this.system = system;
    this.component = incarnation?.component ?? null;
    this.instanceId = incarnation?.instanceId ?? 0;
    this.intent = incarnation?.intent ?? null;
    this.lane = incarnation?.lane;
    this.lastStart = incarnation?.lastStart ?? new Int32Array(new SharedArrayBuffer(4));
  }

  /** The id of the latest start that onStartCommand has been given. */
  get lastStartId(): number {
    return Atomics.load(this.lastStart, 0);
  }

  set lastStartId(id: number) {
    Atomics.store(this.lastStart, 0, id);
  }

  /** This scope's one instance of `Part`, made on first use. */
  part<T>(Part: new (scope: Scope) => T): T {
    if (!this.#parts.has(Part)) this.#parts.set(Part, new Part(this));
    return this.#parts.get(Part) as T;
  }

  /** Has `release` called when the scope ends. Returns the function that calls this off. */
  own(release: Release): () => void {
    if (this.#ended) {
      throw new IllegalStateException(
        this.component === null
          ? 'This context is closed.'
          : `${this.component} is destroyed. Use getApplicationContext() for what must outlive it.`,
      );
    }
    this.#releases.add(release);
    return () => this.#releases.delete(release);
  }

  end(): void {
    this.#ended = true;
    for (const release of [...this.#releases]) release(this.component !== null);
    this.#releases.clear();
  }
}
