export interface HeapItem {
  /** Its place in the one heap that holds it, or -1. */
  heapIndex: number;
}

/** A binary min-heap from which any item can be removed in logarithmic time. */
export class Heap<T extends HeapItem> {
  readonly items: T[] = [];
  readonly #precedes: (a: T, b: T) => boolean;

  constructor(precedes: (a: T, b: T) => boolean) {
    this.#precedes = precedes;
  }

  get first(): T | undefined {
    return this.items[0];
  }

  /** Adds the item, or moves it after its key has changed. */
  put(item: T): void {
    if (item.heapIndex < 0) item.heapIndex = this.items.push(item) - 1;
    this.#sift(item, item.heapIndex);
  }

  remove(item: T): void {
    const index = item.heapIndex;
    if (index < 0) return;
    item.heapIndex = -1;
    const last = this.items.pop() as T;
    if (last !== item) this.#sift(last, index);
  }

  #sift(item: T, from: number): void {
    const { items } = this;
    let index = from;
    while (index > 0 && this.#precedes(item, items[(index - 1) >> 1] as T)) index = this.#move((index - 1) >> 1, index);
    for (let child = 2 * index + 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && this.#precedes(items[child + 1] as T, items[child] as T)) child++;
      if (!this.#precedes(items[child] as T, item)) break;
      index = this.#move(child, index);
    }
    items[index] = item;
    item.heapIndex = index;
  }

  #move(from: number, to: number): number {
    const item = this.items[from] as T;
    this.items[to] = item;
    item.heapIndex = to;
    return from;
  }
}
