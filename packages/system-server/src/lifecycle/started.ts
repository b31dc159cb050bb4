import type { Callbacks, FinishedCallback } from './callbacks.ts';
import { History } from './history.ts';
import type { Callback, Instance, ServiceRecord, Start } from './records.ts';
import type { Runtime } from './runtime.ts';
import {
  type Death,
  type DropCause,
  START_FLAG_REDELIVERY,
  START_FLAG_RETRY,
  START_NOT_STICKY,
  START_REDELIVER_INTENT,
  START_STICKY,
  type StartMode,
} from './vocabulary.ts';

/** Android's limits for a start that seems to bring its process down. */
const MAX_FAILURES = 3;
const MAX_REDELIVERIES = 6;

export interface DroppedStart extends DropCause {
  readonly component: string;
  readonly startId: number;
  /** A description, so that the list keeps no payload or binder alive. */
  readonly intent: string;
  readonly at: number;
}

/** Numbers starts, delivers them, and remembers each until the service has dealt with it or it is reported dropped. */
export class Starts {
  readonly dropped: History<DroppedStart>;
  readonly #runtime: Runtime;
  readonly #callbacks: Callbacks;
  readonly #describe: (intent: unknown) => string;

  constructor(runtime: Runtime, callbacks: Callbacks, describe: (intent: unknown) => string) {
    this.#runtime = runtime;
    this.#callbacks = callbacks;
    this.#describe = describe;
    this.dropped = new History(runtime.limits.historyLength);
  }

  hasRoom(component: string, service: ServiceRecord | undefined): boolean {
    const queued = this.#callbacks.queuedStarts(component) + (service?.instance?.backlog ?? 0);
    const backlog = Math.max(service?.starts.size ?? 0, queued);
    return backlog < this.#runtime.limits.maxQueuedStarts;
  }

  add(service: ServiceRecord, intent: unknown, isRepeat: boolean): void {
    const start = {
      id: ++service.lastStartId,
      intent,
      interrupted: false,
      failures: 0,
      redeliveries: Number(isRepeat),
    };
    service.started = true;
    service.starts.set(start.id, start);
    this.#runtime.emit({ type: 'start-accepted', component: service.spec.component, startId: start.id, intent });
    if (service.instance) this.#deliver(service.instance, start);
  }

  instanceCreated(instance: Instance): void {
    const { service } = instance;
    for (const start of service.starts.values()) this.#deliver(instance, start);
    if (service.starts.size === 0 && service.started && service.mode === START_STICKY) {
      this.#callbacks.send(instance, {
        name: 'onStartCommand',
        intent: null,
        flags: 0,
        startId: ++service.lastStartId,
      });
    }
  }

  returned({ instance: { service }, call, start }: FinishedCallback, result: StartMode): void {
    const mode = service.spec.durable ? START_REDELIVER_INTENT : result;
    const isLatest = call.name === 'onStartCommand' && call.startId === service.lastStartId;
    if (mode !== START_NOT_STICKY || isLatest) service.mode = mode;
    if (!start) return;
    if (mode === START_REDELIVER_INTENT) {
      start.interrupted = false;
      start.failures = 0;
      start.redeliveries++;
    } else {
      service.starts.delete(start.id);
    }
  }

  /** `stopSelf(id)` declares that start, and every earlier one, finished. */
  forgetThrough(service: ServiceRecord, startId: number): void {
    if (!service.starts.has(startId)) return;
    const { component, durable } = service.spec;
    for (const { id, intent } of service.starts.values()) {
      if (id > startId) break;
      service.starts.delete(id);
      if (durable) this.#runtime.emit({ type: 'start-finished', component, intent });
    }
  }

  /**
   * The process died before this callback was answered. Only one that is suspected counts as a failure of its start;
   * but any may have begun just before the death, so each is flagged as a retry next time.
   */
  interrupted({ instance, start }: Callback, isSuspect: boolean, death: Death): void {
    if (!start || !instance.service.starts.has(start.id)) return;
    start.interrupted = true;
    if (isSuspect) start.failures++;
    if (instance.destroyedBy) this.#drop(instance.service, start, { reason: instance.destroyedBy.reason, death });
  }

  /** Drops the starts that have had their chances, and decides whether the service is still started. */
  reviewAfterDeath(service: ServiceRecord, death: Death): void {
    const before = service.starts.size;
    const [oldest] = service.starts.values();
    for (const start of service.starts.values()) {
      // Only the oldest is blamed, or one bad start would take a whole durable backlog with it.
      if (service.spec.durable && start !== oldest) start.redeliveries = Math.min(start.redeliveries, 1);
      if (start.failures >= MAX_FAILURES) this.#drop(service, start, { reason: 'retry-limit', death });
      else if (start.redeliveries >= MAX_REDELIVERIES)
        this.#drop(service, start, { reason: 'redelivery-limit', death });
    }
    if (service.starts.size > 0) return;
    const sticky = service.mode !== START_NOT_STICKY && service.mode !== START_REDELIVER_INTENT;
    const lostItsWork = before > 0 && service.autoBindings === 0;
    if (!sticky || lostItsWork) service.started = false;
  }

  dropAll(service: ServiceRecord, cause: DropCause): void {
    // The next daemon delivers them.
    if (service.spec.durable && cause.reason === 'shutdown') service.starts.clear();
    for (const start of service.starts.values()) this.#drop(service, start, cause);
  }

  #deliver(instance: Instance, start: Start): void {
    const flags = (start.interrupted ? START_FLAG_RETRY : 0) | (start.redeliveries > 0 ? START_FLAG_REDELIVERY : 0);
    this.#callbacks.send(
      instance,
      { name: 'onStartCommand', intent: start.intent, flags, startId: start.id },
      { start },
    );
  }

  #drop(service: ServiceRecord, { id: startId, intent }: Start, cause: DropCause): void {
    const { component } = service.spec;
    service.starts.delete(startId);
    this.dropped.add({ component, startId, intent: this.#describe(intent), ...cause, at: this.#runtime.now() });
    this.#runtime.emit({ type: 'start-dropped', component, startId, intent, cause });
  }
}
