import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import type { ProcessInfo } from '../server/events.ts';

/** Feeds the lifecycle machine with the processes' sizes. Without a budget, or without processes, it has no timer. */
export class MemoryWatch implements SystemService {
  readonly #core: Core;
  /** Set from when a sample is scheduled until the machine has it. */
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(core: Core) {
    this.#core = core;
  }

  onEffect({ type }: DaemonEffect): void {
    if (type === 'waiting-for-memory' || (type === 'launch' && this.#hasBudget)) this.#schedule();
  }

  onShutdown(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  async simulateShortage(): Promise<ProcessInfo | null> {
    const { lifecycle, processes } = this.#core;
    const sizes = await processes.measureMemory();
    this.#core.checkOpen();
    const victim = processes.find(lifecycle.evictOne(sizes, 'A shortage was simulated'));
    await victim?.whenGone;
    return victim?.info ?? null;
  }

  get #hasBudget(): boolean {
    return Number.isFinite(this.#core.settings.memoryBudgetBytes);
  }

  #schedule(): void {
    if (!this.#isClosed) this.#timer ??= setTimeout(() => this.#sample(), this.#core.settings.memorySampleMs);
  }

  async #sample(): Promise<void> {
    const { lifecycle, processes, settings } = this.#core;
    const sizes = this.#hasBudget ? await processes.measureMemory() : new Map<number, number>();
    this.#timer = undefined;
    if (this.#isClosed) return;
    lifecycle.sampleMemory(sizes, settings.memoryBudgetBytes ?? Infinity);
    if (this.#hasBudget && lifecycle.wantsMemorySamples) this.#schedule();
  }
}
