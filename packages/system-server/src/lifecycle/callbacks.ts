import type { ServiceCall } from './effects.ts';
import type { Callback, Endpoint, Instance, ProcessRecord, Start } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { CallbackResult } from './vocabulary.ts';
import type { Watchdog } from './watchdog.ts';

export interface FinishedCallback extends Callback {
  result: CallbackResult;
}

/**
 * Sends service callbacks without waiting for earlier ones, and mirrors the queues in which the app runs them.
 * The mirror tells which callback is running: the one to time, and the one to blame for a death.
 */
export class Callbacks {
  readonly #runtime: Runtime;
  readonly #watchdog: Watchdog;
  readonly #queuedStarts = new Map<string, number>();

  constructor(runtime: Runtime, watchdog: Watchdog) {
    this.#runtime = runtime;
    this.#watchdog = watchdog;
  }

  /** Unanswered onStartCommand calls of a component, those of its destroyed instances included. */
  queuedStarts(component: string): number {
    return this.#queuedStarts.get(component) ?? 0;
  }

  /** Callbacks for a process that has not attached are kept until it does. */
  send(instance: Instance, call: ServiceCall, { start, endpoint }: { start?: Start; endpoint?: Endpoint } = {}): void {
    const { process } = instance;
    const id = this.#runtime.nextId();
    const callback: Callback = { id, instance, call, start, endpoint, result: undefined, next: undefined };
    process.callbacks.set(id, callback);
    this.#countStart(callback, +1);
    if (process.attached) this.#emit(callback);

    const lane = process.lanes.get(componentOf(callback));
    if (lane) {
      lane.last.next = callback;
      lane.last = callback;
    } else {
      const opened = { first: callback, last: callback, cancelWatchdog: undefined };
      process.lanes.set(componentOf(callback), opened);
      if (process.attached) this.#watchdog.watch(opened);
    }
  }

  processAttached(process: ProcessRecord): void {
    for (const callback of process.callbacks.values()) this.#emit(callback);
    this.#watchdog.watchAfresh(process);
  }

  /** Returns the callbacks that this result finishes, in the order in which they ran. */
  finish(answered: Callback, result: CallbackResult): FinishedCallback[] {
    const { process } = answered.instance;
    const lane = process.lanes.get(componentOf(answered));
    answered.result = result;
    if (lane?.first !== answered) return [];

    const finished: FinishedCallback[] = [];
    let callback: Callback | undefined = answered;
    for (; callback && isFinished(callback); callback = callback.next) {
      process.callbacks.delete(callback.id);
      this.#countStart(callback, -1);
      finished.push(callback);
    }
    if (callback) {
      lane.first = callback;
      this.#watchdog.watch(lane);
    } else {
      this.#watchdog.unwatch(lane);
      process.lanes.delete(componentOf(answered));
    }
    return finished;
  }

  /** Gives up on the callbacks of a process that is ending. Returns them all, and those that may have begun. */
  abandon(process: ProcessRecord): { unanswered: Callback[]; running: Set<Callback> } {
    const unanswered = [...process.callbacks.values()];
    const lanes = [...process.lanes.values()];
    for (const callback of unanswered) this.#countStart(callback, -1);
    for (const lane of lanes) this.#watchdog.unwatch(lane);
    process.callbacks.clear();
    process.lanes.clear();
    return { unanswered, running: new Set(process.attached ? lanes.map((lane) => lane.first) : []) };
  }

  #emit(callback: Callback): void {
    const { id, instance, call } = callback;
    this.#runtime.emit({
      type: 'callback',
      processId: instance.process.id,
      component: componentOf(callback),
      instanceId: instance.id,
      callbackId: id,
      call,
    });
  }

  #countStart(callback: Callback, change: number): void {
    if (!callback.start) return;
    const component = componentOf(callback);
    const count = this.queuedStarts(component) + change;
    if (count === 0) this.#queuedStarts.delete(component);
    else this.#queuedStarts.set(component, count);
  }
}

export function componentOf(callback: Callback): string {
  return callback.instance.service.spec.component;
}

function isFinished(callback: Callback): callback is FinishedCallback {
  return callback.result !== undefined;
}
