import { IllegalStateException, RuntimeException } from '../errors/exceptions.ts';
import { MessageQueue } from './message-queue.ts';

/** A thread's message loop. Node's event loop drives it, so it needs no `prepare` and no `loop`. */
export class Looper {
  static #main: Looper | null = null;
  static #worker: Looper | null = null;
  readonly #queue = new MessageQueue();
  readonly #onEnded: (() => void) | null;
  #quitting = false;

  /** @internal Only a looper with `onEnded` may quit; it is called when the last message has been handled. */
  constructor(onEnded: (() => void) | null) {
    this.#onEnded = onEnded;
  }

  /** @internal Makes this thread a HandlerThread, before any Handler exists on it. */
  static prepareWorker(onEnded: () => void): Looper {
    Looper.#worker = new Looper(onEnded);
    return Looper.#worker;
  }

  static getMainLooper(): Looper {
    if (Looper.#worker !== null) {
      throw new IllegalStateException(
        'The main looper cannot be reached from a worker thread. Use a Messenger; a Toast needs none.',
      );
    }
    Looper.#main ??= new Looper(null);
    return Looper.#main;
  }

  static myLooper(): Looper {
    return Looper.#worker ?? Looper.getMainLooper();
  }

  static prepare(): never {
    throw new RuntimeException('This thread already has its Looper. Use Looper.myLooper().');
  }

  /** @internal */
  get isQuitting(): boolean {
    return this.#quitting;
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
