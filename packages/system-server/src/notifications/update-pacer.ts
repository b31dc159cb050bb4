import type { Clock } from '../lifecycle/index.ts';

const BURST = 5;
const INTERVAL_MS = 200;

/** Lets one app's updates through at five a second. One that must wait is shown later, as it is by then (F14). */
export class UpdatePacer<Item> {
  readonly #clock: Clock;
  readonly #show: (item: Item) => void;
  readonly #waiting = new Set<Item>();
  /** When the allowance is whole again. Each update that is shown puts this off by one interval. */
  #restedAt = -Infinity;
  #cancelTimer: (() => void) | null = null;

  constructor(clock: Clock, show: (item: Item) => void) {
    this.#clock = clock;
    this.#show = show;
  }

  update(item: Item): void {
    this.#waiting.add(item);
    if (this.#cancelTimer !== null) return;
    const waitMs = this.#restedAt - this.#clock.now() - (BURST - 1) * INTERVAL_MS;
    if (waitMs <= 0) this.#showAll();
    else this.#cancelTimer = this.#clock.after(waitMs, () => this.#showAll());
  }

  /** Takes the item out of the wait, and says whether it was in it. */
  withdraw(item: Item): boolean {
    const wasWaiting = this.#waiting.delete(item);
    if (this.#waiting.size === 0) this.#stopTimer();
    return wasWaiting;
  }

  #showAll(): void {
    this.#stopTimer();
    this.#restedAt = Math.max(this.#restedAt, this.#clock.now()) + INTERVAL_MS;
    for (const item of [...this.#waiting]) if (this.#waiting.delete(item)) this.#show(item);
  }

  #stopTimer(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = null;
  }
}
