import type { Processes } from './processes.ts';
import type { Hold, ProcessRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Death, ProcessSpec, Rank } from './vocabulary.ts';

/** How components other than services get a process, keep it, and give it a rank. */
export class Holds {
  readonly #runtime: Runtime;
  readonly #processes: Processes;
  readonly #byName = new Map<string, Hold>();

  constructor(runtime: Runtime, processes: Processes) {
    this.#runtime = runtime;
    this.#processes = processes;
  }

  get size(): number {
    return this.#byName.size;
  }

  take(name: string, spec: ProcessSpec, rank: Rank): void {
    const process = this.#processes.obtain({ packageName: spec.packageName, processName: spec.processName });
    const existing = this.#byName.get(name);
    if (existing?.process === process) {
      existing.rank = rank;
      return;
    }
    this.release(name);
    const hold = { name, process, rank };
    this.#byName.set(name, hold);
    process.holds.add(hold);
    if (process.state === 'running') this.#announceReady(hold);
  }

  release(name: string): void {
    const hold = this.#byName.get(name);
    if (!hold) return;
    this.#remove(hold);
    this.#processes.endIfEmpty(hold.process);
  }

  processAttached(process: ProcessRecord): void {
    for (const hold of process.holds) this.#announceReady(hold);
  }

  processEnded(process: ProcessRecord, death: Death): void {
    for (const hold of process.holds) {
      this.#remove(hold);
      this.#runtime.emit({ type: 'hold-lost', name: hold.name, processId: process.id, death });
    }
  }

  #announceReady({ name, process }: Hold): void {
    this.#runtime.emit({ type: 'hold-ready', name, processId: process.id });
  }

  #remove(hold: Hold): void {
    this.#byName.delete(hold.name);
    hold.process.holds.delete(hold);
  }
}
