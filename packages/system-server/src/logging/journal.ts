export interface Page<T> {
  readonly entries: T[];
  /** Where the next page begins. */
  readonly next: number;
  /** How many entries were forgotten before the reader came for them. */
  readonly missed: number;
}

/** The latest entries of an endless series, numbered from 0. A reader keeps its own place, and so costs no memory. */
export class Journal<T> {
  readonly #maxEntries: number;
  readonly #maxBytes: number;
  readonly #kept = new Map<number, { readonly entry: T; readonly bytes: number }>();
  readonly #waiting = new Map<object, () => void>();
  #first = 0;
  #bytes = 0;

  constructor(maxEntries: number, maxBytes: number) {
    this.#maxEntries = maxEntries;
    this.#maxBytes = maxBytes;
  }

  /** The number of the oldest entry that is kept. */
  get first(): number {
    return this.#first;
  }

  /** The number that the next entry will have. */
  get end(): number {
    return this.#first + this.#kept.size;
  }

  add(entry: T, bytes: number): void {
    this.#kept.set(this.end, { entry, bytes });
    this.#bytes += bytes;
    while (this.#kept.size > this.#maxEntries || this.#bytes > this.#maxBytes) this.#forgetOldest();
    for (const reader of this.#waiting.keys()) this.release(reader);
  }

  clear(): void {
    while (this.#kept.size > 0) this.#forgetOldest();
  }

  /** Holds at least one entry, if there is any from `from` on, whatever its size. */
  read(from: number, maxBytes = Infinity): Page<T> {
    const start = Math.max(from, this.#first);
    const entries: T[] = [];
    let total = 0;
    for (let kept = this.#kept.get(start); kept !== undefined; kept = this.#kept.get(start + entries.length)) {
      total += kept.bytes;
      if (total > maxBytes && entries.length > 0) break;
      entries.push(kept.entry);
    }
    return { entries, next: start + entries.length, missed: start - from };
  }

  /** Resolves at the next entry. A reader waits once at a time. */
  whenGrown(reader: object): Promise<void> {
    this.release(reader);
    return new Promise((resolve) => this.#waiting.set(reader, resolve));
  }

  /** Ends the reader's wait. */
  release(reader: object): void {
    this.#waiting.get(reader)?.();
    this.#waiting.delete(reader);
  }

  #forgetOldest(): void {
    this.#bytes -= this.#kept.get(this.#first)?.bytes ?? 0;
    this.#kept.delete(this.#first++);
  }
}
