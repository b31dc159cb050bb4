import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import { isThenable } from '../util/thenable.ts';
import { Looper } from './looper.ts';
import { type Letter, Mailbox } from './mailbox.ts';
import { Message, type Runnable } from './message.ts';
import { FRONT } from './message-queue.ts';

/** Sees each message first; `handleMessage` follows unless it returns true. May be async. */
export type HandlerCallback = ((message: Message) => unknown) | { handleMessage(message: Message): unknown };

/** @internal */
export const ENQUEUE: unique symbol = Symbol('enqueue');

/** Handles messages one at a time, later, on its looper. While it awaits one, other handlers go on. */
export class Handler {
  readonly #looper: Looper;
  readonly #callback: ((message: Message) => unknown) | null;
  readonly #mailbox = new Mailbox((message) => this.dispatchMessage(message));

  constructor(callback?: HandlerCallback | null);
  constructor(looper: Looper, callback?: HandlerCallback | null);
  constructor(first?: Looper | HandlerCallback | null, second?: HandlerCallback | null) {
    this.#looper = first instanceof Looper ? first : Looper.myLooper();
    const callback = first instanceof Looper ? second : (first ?? second);
    if (callback == null || typeof callback === 'function') this.#callback = callback ?? null;
    else if (typeof callback.handleMessage === 'function') this.#callback = callback.handleMessage.bind(callback);
    else throw new IllegalArgumentException(`new Handler takes a Looper or a callback, not ${describe(callback)}.`);
  }

  /** Override this. May be async. What it throws is an uncaught exception, which crashes an app. */
  handleMessage(_message: Message): unknown {
    return undefined;
  }

  dispatchMessage(message: Message): unknown {
    const { callback } = message;
    if (callback !== null) return callback();
    const handled = this.#callback?.(message);
    if (isThenable(handled)) return handled.then((result) => result === true || this.handleMessage(message));
    return handled === true || this.handleMessage(message);
  }

  getLooper(): Looper {
    return this.#looper;
  }

  obtainMessage(what?: number, obj?: unknown): Message;
  obtainMessage(what: number, arg1: number, arg2: number, obj?: unknown): Message;
  obtainMessage(what = 0, objOrArg1?: unknown, arg2?: number, obj?: unknown): Message {
    return Message.obtain(this, what, objOrArg1 as number, arg2 as number, obj);
  }

  sendMessage(message: Message): boolean {
    return this[ENQUEUE](message, performance.now());
  }

  sendMessageDelayed(message: Message, delayMillis: number): boolean {
    return this[ENQUEUE](message, performance.now() + Math.max(0, checkTime(delayMillis)));
  }

  sendMessageAtTime(message: Message, uptimeMillis: number): boolean {
    return this[ENQUEUE](message, checkTime(uptimeMillis));
  }

  sendMessageAtFrontOfQueue(message: Message): boolean {
    return this[ENQUEUE](message, FRONT);
  }

  sendEmptyMessage(what: number): boolean {
    return this.sendMessage(this.obtainMessage(what));
  }

  sendEmptyMessageDelayed(what: number, delayMillis: number): boolean {
    return this.sendMessageDelayed(this.obtainMessage(what), delayMillis);
  }

  sendEmptyMessageAtTime(what: number, uptimeMillis: number): boolean {
    return this.sendMessageAtTime(this.obtainMessage(what), uptimeMillis);
  }

  post(runnable: Runnable): boolean {
    return this.sendMessage(messageFor(runnable));
  }

  postDelayed(runnable: Runnable, delayMillis: number): boolean;
  postDelayed(runnable: Runnable, token: unknown, delayMillis: number): boolean;
  postDelayed(runnable: Runnable, ...rest: unknown[]): boolean {
    return this.sendMessageDelayed(messageFor(runnable, rest.at(-2)), rest.at(-1) as number);
  }

  postAtTime(runnable: Runnable, uptimeMillis: number): boolean;
  postAtTime(runnable: Runnable, token: unknown, uptimeMillis: number): boolean;
  postAtTime(runnable: Runnable, ...rest: unknown[]): boolean {
    return this.sendMessageAtTime(messageFor(runnable, rest.at(-2)), rest.at(-1) as number);
  }

  postAtFrontOfQueue(runnable: Runnable): boolean {
    return this.sendMessageAtFrontOfQueue(messageFor(runnable));
  }

  /** `obj` is compared by identity; null matches all. Posted runnables never match, even `what` 0. */
  hasMessages(what: number, obj: unknown = null): boolean {
    return !this.#find(what, obj).next().done;
  }

  hasCallbacks(runnable: Runnable): boolean {
    return !this.#find(runnable, null).next().done;
  }

  removeMessages(what: number, obj: unknown = null): void {
    this.#discard([...this.#find(what, obj)]);
  }

  removeCallbacks(runnable: Runnable, token: unknown = null): void {
    this.#discard([...this.#find(runnable, token)]);
  }

  removeCallbacksAndMessages(token: unknown = null): void {
    if (token === null) this.#discard(this.#mailbox.all());
    else this.#discard([...this.#mailbox.candidates(token)].filter(({ message }) => message.obj === token));
  }

  /** @internal */
  [ENQUEUE](message: Message, when: number, onTaken: (() => void) | null = null): boolean {
    if (!(message instanceof Message)) throw notAMessage(message);
    const queued = this.#looper.getQueue().enqueue(this.#mailbox, message, when, onTaken);
    if (queued) message.target = this;
    return queued;
  }

  *#find(key: number | Runnable, obj: unknown): Generator<Letter> {
    for (const letter of this.#mailbox.candidates(obj ?? key)) {
      const { message } = letter;
      if ((message.callback ?? message.what) === key && (obj === null || message.obj === obj)) yield letter;
    }
  }

  #discard(letters: readonly Letter[]): void {
    this.#looper.getQueue().discard(this.#mailbox, letters);
  }
}

/** @internal */
export function notAMessage(value: unknown): IllegalArgumentException {
  return new IllegalArgumentException(`Expected a Message, got ${describe(value)}. Make one with Message.obtain.`);
}

function messageFor(runnable: Runnable, token: unknown = null): Message {
  if (typeof runnable !== 'function') throw new IllegalArgumentException(`Post a function, not ${describe(runnable)}.`);
  const message = Message.obtain(null, runnable);
  message.obj = token;
  return message;
}

function checkTime(millis: number): number {
  if (Number.isFinite(millis)) return millis;
  throw new IllegalArgumentException(`Expected a time in milliseconds, got ${describe(millis)}.`);
}
