import type { Clock } from '../lifecycle/index.ts';
import type { Condition, ConditionOverrides, Conditions } from './conditions.ts';
import type { ConditionReaders } from './read-conditions.ts';

/** The conditions that jobs depend on just now. */
export interface Interest {
  readonly names: readonly Condition[];
  /** A job that requires idleness is running, and the load that it causes must not stop it. */
  readonly keepIdle: boolean;
}

/** Polls the conditions that are of interest and not overridden. With none, it has no timer. */
export class ConditionMonitor {
  readonly #readers: ConditionReaders;
  readonly #clock: Clock;
  readonly #pollMs: number;
  readonly #publish: (conditions: Partial<Conditions>) => void;
  readonly #overrides = new Map<Condition, unknown>();
  /** Only what is being polled, so that a job never starts on an old reading. */
  readonly #readings = new Map<Condition, unknown>();
  #interest: Interest = { names: [], keepIdle: false };
  #cancelTimer: (() => void) | undefined;
  #isReading = false;

  constructor(readers: ConditionReaders, clock: Clock, pollMs: number, publish: (now: Partial<Conditions>) => void) {
    this.#readers = readers;
    this.#clock = clock;
    this.#pollMs = pollMs;
    this.#publish = publish;
  }

  watch(interest: Interest): void {
    this.#interest = interest;
    this.#update();
  }

  override(overrides: ConditionOverrides): void {
    for (const [name, value] of Object.entries(overrides) as [Condition, unknown][]) {
      if (value === null) this.#overrides.delete(name);
      else if (value !== undefined) this.#overrides.set(name, value);
    }
    this.#update();
  }

  #polled(): Condition[] {
    return this.#interest.names.filter((name) => !this.#overrides.has(name));
  }

  #update(): void {
    const polled = this.#polled();
    for (const name of this.#readings.keys()) if (!polled.includes(name)) this.#readings.delete(name);
    if (polled.length === 0) this.#stopTimer();
    else if (!this.#isReading && polled.some((name) => !this.#readings.has(name))) void this.#poll();
    else if (!this.#isReading) this.#cancelTimer ??= this.#clock.after(this.#pollMs, () => void this.#poll());
    this.#publish(Object.fromEntries([...this.#readings, ...this.#overrides]));
  }

  async #poll(): Promise<void> {
    this.#stopTimer();
    this.#isReading = true;
    const names = this.#polled();
    const values = await Promise.all(names.map((name) => this.#readers[name]()));
    for (const [index, name] of names.entries()) {
      const isKept = name === 'idle' && this.#interest.keepIdle && this.#readings.get(name) === true;
      this.#readings.set(name, isKept || values[index]);
    }
    this.#isReading = false;
    this.#update();
  }

  #stopTimer(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }
}
