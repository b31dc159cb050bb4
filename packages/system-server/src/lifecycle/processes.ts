import { History } from './history.ts';
import { ProcessRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Death, ProcessSpec, ServiceSpec } from './vocabulary.ts';

export interface DeathEntry extends ProcessSpec, Death {
  readonly processId: number;
  readonly at: number;
}

/** Takes everything out of processes that have just begun to end. */
type Vacate = (processes: readonly ProcessRecord[], death: Death) => void;

/**
 * Launches and ends app processes.
 *
 *   queued ─launch─> launching ─attached─> running ─exit, kill─> ending ─died─> (forgotten)
 *
 * A process counts as dead from the moment it is ending, so later requests go to a fresh one. That one stays queued
 * until the old one is really gone: two incarnations never compete for a port or a file.
 */
export class Processes {
  readonly deaths: History<DeathEntry>;
  readonly #runtime: Runtime;
  readonly #vacate: Vacate;
  readonly #byId = new Map<number, ProcessRecord>();
  /** The incarnations of each process, oldest first. Only the first has been launched. */
  readonly #lines = new Map<string, ProcessRecord[]>();
  #uses = 0;

  constructor(runtime: Runtime, vacate: Vacate) {
    this.#runtime = runtime;
    this.#vacate = vacate;
    this.deaths = new History(runtime.limits.historyLength);
  }

  get size(): number {
    return this.#byId.size;
  }

  all(): ProcessRecord[] {
    return [...this.#byId.values()];
  }

  allAlive(): ProcessRecord[] {
    return this.all().filter((process) => process.state !== 'ending');
  }

  alive(id: number): ProcessRecord | undefined {
    const process = this.#byId.get(id);
    return process?.state === 'ending' ? undefined : process;
  }

  /** The process that would host this component now, if there is one. */
  find(spec: ProcessSpec | ServiceSpec): ProcessRecord | undefined {
    const newest = this.#lines.get(lineKeyOf(spec))?.at(-1);
    return newest && newest.state !== 'ending' && !newest.isolated ? newest : undefined;
  }

  /** Finds or launches a process. The caller must put a service or a hold in it. */
  obtain(spec: ProcessSpec | ServiceSpec): ProcessRecord {
    const process = this.find(spec) ?? this.#enqueue(spec);
    if (process.state === 'running') this.#clearTimer(process);
    this.touch(process);
    return process;
  }

  touch(process: ProcessRecord): void {
    process.lastUse = ++this.#uses;
  }

  /** Gives a launching process its full time, from now. */
  awaitAttach(process: ProcessRecord): void {
    const limitMs = this.#runtime.limits.attachMs;
    this.#clearTimer(process);
    process.cancelTimer = this.#runtime.deadline(limitMs, () =>
      this.#runtime.emit({ type: 'attach-overdue', processId: process.id, limitMs }),
    );
  }

  attached(process: ProcessRecord): void {
    process.state = 'running';
    process.attached = true;
    this.#clearTimer(process);
  }

  /** To be called whenever something has left the process. */
  endIfEmpty(process: ProcessRecord): void {
    if (!process.empty || process.state === 'ending') return;
    if (process.isolated || process.state === 'queued') {
      this.kill([process], { reason: 'idle' });
    } else if (process.state === 'running') {
      process.cancelTimer ??= this.#runtime.after(this.#runtime.limits.idleMs, () =>
        this.askToExit(process, { reason: 'idle' }),
      );
    }
  }

  askToExit(process: ProcessRecord, death: Death): void {
    this.#markEnding(process, death);
    this.#runtime.emit({ type: 'exit', processId: process.id, reason: death.reason });
    process.cancelTimer = this.#runtime.deadline(this.#runtime.limits.exitMs, () => this.kill([process], death));
    this.#vacate([process], death);
  }

  /** Kills them as one, so that none is sent callbacks on account of another's death. */
  kill(processes: readonly ProcessRecord[], death: Death): void {
    const alive = processes.filter((process) => process.state !== 'ending');
    const neverLaunched = alive.filter((process) => process.state === 'queued');
    for (const process of processes) {
      if (process.state !== 'queued' && !process.killed) {
        this.#runtime.emit({ type: 'kill', processId: process.id, reason: (process.death ?? death).reason });
      }
      process.killed = true;
      this.#markEnding(process, death);
    }
    for (const process of neverLaunched) this.#forget(process);
    this.#vacate(alive, death);
  }

  /** If the machine ended the process, its reason stands, and the report only adds details. */
  died(id: number, report: Death): void {
    const process = this.#byId.get(id);
    if (!process || process.state === 'queued') return;
    const expected = process.state === 'ending';
    const death = { ...report, ...process.death };
    this.#markEnding(process, death);
    this.deaths.add({ processId: id, ...process.spec, ...death, at: this.#runtime.now() });
    this.#runtime.emit({ type: 'process-died', processId: id, ...process.spec, death });
    if (!expected) this.#vacate([process], death);
    this.#forget(process);
  }

  #enqueue(spec: ProcessSpec | ServiceSpec): ProcessRecord {
    const process = new ProcessRecord(this.#runtime.nextId(), spec, lineKeyOf(spec), isIsolated(spec));
    const line = this.#lines.get(process.lineKey) ?? [];
    this.#byId.set(process.id, process);
    this.#lines.set(process.lineKey, line);
    if (line.push(process) === 1) this.#launch(process);
    return process;
  }

  #launch(process: ProcessRecord): void {
    process.state = 'launching';
    this.#runtime.emit({ type: 'launch', processId: process.id, ...process.spec, isolated: process.isolated });
    this.awaitAttach(process);
  }

  #markEnding(process: ProcessRecord, death: Death): void {
    process.state = 'ending';
    process.death ??= death;
    this.#clearTimer(process);
  }

  #forget(process: ProcessRecord): void {
    const line = this.#lines.get(process.lineKey) ?? [];
    line.splice(line.indexOf(process), 1);
    this.#byId.delete(process.id);
    const [next] = line;
    if (!next) this.#lines.delete(process.lineKey);
    else if (next.state === 'queued') this.#launch(next);
  }

  #clearTimer(process: ProcessRecord): void {
    process.cancelTimer?.();
    process.cancelTimer = undefined;
  }
}

function isIsolated(spec: ProcessSpec | ServiceSpec): spec is ServiceSpec {
  return 'isolated' in spec && spec.isolated;
}

/** Two packages never share a process, even if they give it the same name. */
function lineKeyOf(spec: ProcessSpec | ServiceSpec): string {
  return `${spec.packageName}\0${spec.processName}\0${isIsolated(spec) ? spec.component : ''}`;
}
