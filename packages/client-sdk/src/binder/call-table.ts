import { nextId } from './ids.ts';

const FIRST_SIZE = 16;
const LARGEST_KEPT_SIZE = 1024;

/**
 * Calls in flight, each in the slot that the low bits of its id name. A Map would do, but one that keeps changing
 * leaves a chain of old tables, through which V8 keeps finished calls and their results until a full collection.
 */
export class CallTable<T extends { readonly id: number }> {
  size = 0;
  #slots = emptySlots<T>(FIRST_SIZE);
  #lastId = 0;

  /** An id that no call has, or has had lately. */
  freeId(): number {
    if (2 * this.size >= this.#slots.length) this.#grow();
    const slots = this.#slots;
    let id = this.#lastId;
    do id = nextId(id);
    while (slots[id & (slots.length - 1)] !== undefined);
    this.#lastId = id;
    return id;
  }

  add(call: T): void {
    this.#slots[call.id & (this.#slots.length - 1)] = call;
    this.size++;
  }

  take(id: number): T | undefined {
    const slots = this.#slots;
    const call = slots[id & (slots.length - 1)];
    if (call?.id !== id) return undefined;
    slots[id & (slots.length - 1)] = undefined;
    if (--this.size === 0 && slots.length > LARGEST_KEPT_SIZE) this.#slots = emptySlots(FIRST_SIZE);
    return call;
  }

  all(): T[] {
    return this.#slots.filter((call) => call !== undefined);
  }

  /** Ids that differ in their low bits still do with one bit more. */
  #grow(): void {
    const calls = this.all();
    this.#slots = emptySlots(2 * this.#slots.length);
    this.size = 0;
    for (const call of calls) this.add(call);
  }
}

function emptySlots<T>(size: number): (T | undefined)[] {
  return new Array<T | undefined>(size).fill(undefined);
}
