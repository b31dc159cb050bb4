import { runAs } from '../binder/current-call.ts';
import { IllegalArgumentException, IllegalStateException } from '../errors/exceptions.ts';
import { Log } from '../logging/log.ts';
import { type Deferred, deferred } from '../util/deferred.ts';
import { Heap } from '../util/heap.ts';
import { isThenable, throwUncaught } from '../util/thenable.ts';
import { LONGEST_TIMER_MS } from '../util/timers.ts';
import { type Letter, type Mailbox, precedes } from './mailbox.ts';
import type { Message } from './message.ts';

export interface IdleHandler {
  /** Return true to be called again the next time nothing is due. */
  queueIdle(): boolean;
}

/** @internal The due time of a message that goes ahead of all others. */
export const FRONT = -Infinity;

/** Runs the messages of a looper's handlers, on Node's event loop, in the order in which they fall due. */
export class MessageQueue {
  /** @internal Called before each message is chosen. It may quit the looper. */
  beforeMessage: (() => void) | null = null;
  /** Mailboxes that have a letter and whose handler is free, by their first letter. */
  readonly #ready = new Heap<Mailbox>((a, b) => precedes(a.first as Letter, b.first as Letter));
  /** Not a Set, which V8 would resize for every message. */
  readonly #busy: Mailbox[] = [];
  readonly #idleHandlers = new Set<IdleHandler>();
  #lastOrder = 0;
  /** A turn runs only what was queued and due when it began, so a handler that posts to itself cannot starve I/O. */
  #turnTime = 0;
  #turnOrder = 0;
  #turnScheduled = false;
  #timer: NodeJS.Timeout | undefined;
  #timerDue = Infinity;
  #ended: Deferred<void> | null = null;

  addIdleHandler(handler: IdleHandler): void {
    if (typeof handler?.queueIdle !== 'function') {
      throw new IllegalArgumentException('addIdleHandler takes { queueIdle() {...} }.');
    }
    this.#idleHandlers.add(handler);
  }

  removeIdleHandler(handler: IdleHandler): void {
    this.#idleHandlers.delete(handler);
  }

  /** Whether no message is due. One that waits for its handler to finish another is due. */
  isIdle(): boolean {
    const now = performance.now();
    for (const { first } of this.#busy) if (first !== undefined && first.when <= now) return false;
    return this.#nextDue() > now;
  }

  /** @internal Returns false, without calling `onTaken`, once the looper has quit. */
  enqueue(mailbox: Mailbox, message: Message, when: number, onTaken: (() => void) | null = null): boolean {
    if (message.inUse) {
      throw new IllegalStateException(
        'This message is still queued or being handled. Send Message.obtain(it) instead.',
      );
    }
    if (this.#ended !== null) {
      Log.w('MessageQueue', `Dropped a message (what ${message.what}): its looper has quit.`);
      return false;
    }
    const order = when === FRONT ? -++this.#lastOrder : ++this.#lastOrder;
    const letter: Letter = { message, when, order, onTaken, keys: null, heapIndex: -1 };
    mailbox.add(letter);
    message.inUse = true;
    message.when = when === FRONT ? 0 : when;
    if (mailbox.first === letter) this.#reorder(mailbox);
    if (!this.#turnScheduled) this.#wake();
    return true;
  }

  /** @internal */
  discard(mailbox: Mailbox, letters: readonly Letter[]): void {
    for (const letter of letters) mailbox.remove(letter);
    this.#reorder(mailbox);
    for (const letter of letters) {
      letter.message.inUse = false;
      letter.onTaken?.();
    }
    if (!this.#turnScheduled) this.#wake();
  }

  /** @internal Call it once. Discards what is due after `keepUntil`, and resolves when the rest has been handled. */
  quit(keepUntil: number | null): Promise<void> {
    this.#ended = deferred();
    for (const mailbox of new Set([...this.#ready.items, ...this.#busy])) {
      this.discard(
        mailbox,
        mailbox.all().filter(({ when }) => keepUntil === null || when > keepUntil),
      );
    }
    this.#wake();
    return this.#ended.promise;
  }

  #nextDue(): number {
    return this.#ready.first?.first?.when ?? Infinity;
  }

  #reorder(mailbox: Mailbox): void {
    if (mailbox.busy || mailbox.first === undefined) this.#ready.remove(mailbox);
    else this.#ready.put(mailbox);
  }

  /** Arranges the next turn. Handlers run as the process itself, not as the caller who happened to wake them. */
  #wake(): void {
    const due = this.#nextDue();
    const delay = due - performance.now();
    if (delay <= 0) {
      if (!this.#turnScheduled) runAs(undefined, setImmediate, this.#beginTurn);
      this.#turnScheduled = true;
    } else if (due !== this.#timerDue) {
      clearTimeout(this.#timer);
      this.#timerDue = due;
      const wait = Math.min(Math.ceil(delay), LONGEST_TIMER_MS);
      if (due < Infinity) this.#timer = runAs(undefined, () => setTimeout(this.#onTimer, wait));
    }
    if (due === Infinity && this.#busy.length === 0) this.#ended?.resolve();
  }

  readonly #onTimer = (): void => {
    this.#timerDue = Infinity;
    if (!this.#turnScheduled) this.#beginTurn();
  };

  readonly #beginTurn = (): void => {
    this.#turnTime = performance.now();
    this.#turnOrder = this.#lastOrder;
    this.#turnScheduled = true;
    try {
      this.#runDue(false);
    } finally {
      this.#turnScheduled = false;
      this.#wake();
    }
  };

  /** What a handler throws leaves through here, as an uncaught exception. */
  #runDue(hasFinishedOne: boolean): void {
    let finishedLast = hasFinishedOne;
    for (let mailbox = this.#next(); mailbox !== undefined; mailbox = this.#next()) {
      const letter = mailbox.first as Letter;
      if (letter.when > this.#turnTime || Math.abs(letter.order) > this.#turnOrder) break;
      this.#run(mailbox, letter);
      finishedLast = !mailbox.busy;
    }
    if (finishedLast && this.#idleHandlers.size > 0 && this.isIdle()) this.#runIdleHandlers();
  }

  #next(): Mailbox | undefined {
    this.beforeMessage?.();
    return this.#ready.first;
  }

  #run(mailbox: Mailbox, letter: Letter): void {
    this.#ready.remove(mailbox);
    mailbox.remove(letter);
    mailbox.busy = true;
    this.#busy.push(mailbox);
    let result: unknown;
    try {
      letter.onTaken?.();
      result = mailbox.dispatch(letter.message);
    } finally {
      if (!isThenable(result)) this.#free(mailbox, letter);
    }
    if (isThenable(result)) this.#resumeAfter(result, mailbox, letter);
  }

  #resumeAfter(work: PromiseLike<unknown>, mailbox: Mailbox, letter: Letter): void {
    const fail = (error: unknown): void => {
      throwUncaught(error);
      this.#wake();
    };
    Promise.resolve(work).then(
      () => {
        this.#free(mailbox, letter);
        try {
          this.#runDue(true);
          this.#wake();
        } catch (error) {
          fail(error);
        }
      },
      (error: unknown) => {
        this.#free(mailbox, letter);
        fail(error);
      },
    );
  }

  #free(mailbox: Mailbox, letter: Letter): void {
    mailbox.busy = false;
    const last = this.#busy.pop() as Mailbox;
    if (last !== mailbox) this.#busy[this.#busy.indexOf(mailbox)] = last;
    this.#reorder(mailbox);
    letter.message.inUse = false;
  }

  #runIdleHandlers(): void {
    for (const handler of [...this.#idleHandlers]) {
      try {
        if (!handler.queueIdle()) this.#idleHandlers.delete(handler);
      } catch (error) {
        this.#idleHandlers.delete(handler);
        Log.e('MessageQueue', 'An idle handler threw, and was removed.', error);
      }
    }
  }
}
