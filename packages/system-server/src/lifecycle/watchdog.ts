import type { Lane, ProcessRecord } from './records.ts';
import type { Runtime } from './runtime.ts';

/** Times the first callback of each lane: the others cannot begin yet, so their wait is not held against them. */
export class Watchdog {
  readonly #runtime: Runtime;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  watch(lane: Lane): void {
    const { instance, call } = lane.first;
    const { process } = instance;
    const limitMs = this.#runtime.limits.anrMs;
    this.unwatch(lane);
    lane.cancelWatchdog = this.#runtime.deadline(limitMs, () => {
      // One stuck event loop stalls every lane, and is one ANR.
      if (process.awaitingAnrVerdict) return;
      process.awaitingAnrVerdict = true;
      const { component } = instance.service.spec;
      this.#runtime.emit({ type: 'anr', processId: process.id, component, callback: call.name, limitMs });
    });
  }

  unwatch(lane: Lane): void {
    lane.cancelWatchdog?.();
    lane.cancelWatchdog = undefined;
  }

  /** Gives every running callback of the process its full time, from now. */
  watchAfresh(process: ProcessRecord): void {
    process.awaitingAnrVerdict = false;
    for (const lane of process.lanes.values()) this.watch(lane);
  }
}
