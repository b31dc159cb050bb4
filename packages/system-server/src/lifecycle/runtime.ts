import { LONGEST_TIMER_MS } from '@nodebinder/client-sdk/internal';
import type { Effect } from './effects.ts';
import type { Limits } from './limits.ts';
import type { Clock } from './vocabulary.ts';

export type Cancel = () => void;

/** The machine's only contact with the world: time comes in, effects go out. */
export class Runtime {
  readonly limits: Limits;
  readonly #clock: Clock;
  readonly #perform: (effect: Effect) => void;
  readonly #effects: Effect[] = [];
  #performing = false;
  #lastId = 0;

  constructor(limits: Limits, clock: Clock, perform: (effect: Effect) => void) {
    this.limits = limits;
    this.#clock = clock;
    this.#perform = perform;
  }

  now(): number {
    return this.#clock.now();
  }

  /** Ids only grow, so a report about something that is gone never matches its successor. */
  nextId(): number {
    return ++this.#lastId;
  }

  emit(effect: Effect): void {
    this.#effects.push(effect);
  }

  after(ms: number, transition: () => void): Cancel | undefined {
    if (ms === Infinity) return undefined;
    return this.#clock.after(Math.min(ms, LONGEST_TIMER_MS), () => this.step(transition));
  }

  /** The time that an app has for something. */
  deadline(ms: number, transition: () => void): Cancel | undefined {
    if (ms === Infinity || !this.#clock.deadline) return this.after(ms, transition);
    return this.#clock.deadline(ms, () => this.step(transition));
  }

  /** Effects go out only after the whole transition, so whoever performs them may call back into the machine. */
  step<Result>(transition: () => Result): Result {
    const result = transition();
    if (!this.#performing) this.#performAll();
    return result;
  }

  #performAll(): void {
    const failures: unknown[] = [];
    this.#performing = true;
    for (const effect of this.#effects) {
      try {
        this.#perform(effect);
      } catch (failure) {
        // The state already counts on the remaining effects.
        failures.push(failure);
      }
    }
    this.#effects.length = 0;
    this.#performing = false;
    if (failures.length > 1) throw new AggregateError(failures, 'Several lifecycle effects failed');
    if (failures.length === 1) throw failures[0];
  }
}
