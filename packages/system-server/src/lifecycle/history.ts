/** The most recent entries, oldest first. */
export class History<Entry> {
  readonly #entries: Entry[] = [];
  readonly #length: number;

  constructor(length: number) {
    this.#length = length;
  }

  add(entry: Entry): void {
    if (this.#entries.push(entry) > this.#length) this.#entries.shift();
  }

  list(): Entry[] {
    return [...this.#entries];
  }
}
