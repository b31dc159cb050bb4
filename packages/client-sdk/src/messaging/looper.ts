import { IllegalStateException, RuntimeException } from '../errors/exceptions.ts';
import { MessageQueue } from './message-queue.ts';

/** A thread's message loop. Node's event loop drives it, so it needs no `prepare` and no `loop`. */
export class Looper {
  static #main: Looper | null = null;
  readonly #queue = new MessageQueue();
  readonly #onEnded: (() => void) | null;
  #quitting = false;

  /** @internal Only a looper with `onEnded` may quit; it is called when the last message has been handled. */
  constructor(onEnded: (() => void) | null) {
    this.#onEnded = onEnded;
  }

  static getMainLooper(): Looper {
    Looper.#main ??= new Looper(null);
    return Looper.#main;
  }

  static myLooper(): Looper {
    return Looper.getMainLooper();
  }

  static prepare(): never {
    throw new RuntimeException('This thread already has its Looper. Use Looper.myLooper().');
  }

  getQueue(): MessageQueue {
    return this.#queue;
  }

  /** Discards every queued message. */
  quit(): void {
    this.#quit(null);
  }

  /** Still handles the messages that are already due. */
  quitSafely(): void {
    this.#quit(performance.now());
  }

  #quit(keepUntil: number | null): void {
    if (this.#onEnded === null) throw new IllegalStateException('The main looper cannot quit.');
    if (this.#quitting) return;
    this.#quitting = true;
    this.#queue.quit(keepUntil).then(this.#onEnded);
  }
}
