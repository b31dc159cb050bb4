import { QueueFullException } from '../errors/exceptions.ts';
import { Heap, type HeapItem } from '../util/heap.ts';
import { LetterIndex } from './letter-index.ts';
import type { Message } from './message.ts';

export const MAX_QUEUED_MESSAGES = 1_000_000;

/** One message's stay in a mailbox. */
export interface Letter extends HeapItem {
  readonly message: Message;
  readonly when: number;
  /** Breaks ties of `when`, across all the handlers of a looper. */
  readonly order: number;
  /** Called when the message leaves the mailbox, to be handled or discarded. */
  readonly onTaken: (() => void) | null;
  /** What the index knows it by. */
  keys: readonly unknown[] | null;
}

export function precedes(a: Letter, b: Letter): boolean {
  return a.when < b.when || (a.when === b.when && a.order < b.order);
}

/** The queued messages of one Handler, earliest first. */
export class Mailbox implements HeapItem {
  heapIndex = -1;
  /** The handler is in the middle of a message. */
  busy = false;
  readonly dispatch: (message: Message) => unknown;
  readonly #letters = new Heap<Letter>(precedes);
  /** Built at the first search, so a handler that never does pays nothing. */
  #index: LetterIndex | null = null;

  constructor(dispatch: (message: Message) => unknown) {
    this.dispatch = dispatch;
  }

  get first(): Letter | undefined {
    return this.#letters.first;
  }

  all(): Letter[] {
    return [...this.#letters.items];
  }

  add(letter: Letter): void {
    if (this.#letters.items.length >= MAX_QUEUED_MESSAGES) {
      throw new QueueFullException(`This Handler already has ${MAX_QUEUED_MESSAGES} messages queued.`);
    }
    this.#letters.put(letter);
    this.#index?.add(letter);
  }

  remove(letter: Letter): void {
    this.#letters.remove(letter);
    this.#index?.remove(letter);
  }

  /** Every letter whose `what`, callback or `obj` is `key`. */
  candidates(key: unknown): Iterable<Letter> {
    if (this.#index === null) {
      this.#index = new LetterIndex();
      for (const letter of this.#letters.items) this.#index.add(letter);
    }
    return this.#index.find(key) ?? [];
  }
}
