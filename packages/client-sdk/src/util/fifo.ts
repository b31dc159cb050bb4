interface Cell<T> {
  readonly value: T;
  next: Cell<T> | null;
}

/** A queue that stays fast when long, which an array and `shift` do not. */
export class Fifo<T> {
  length = 0;
  #first: Cell<T> | null = null;
  #last: Cell<T> | null = null;

  push(value: T): void {
    const cell: Cell<T> = { value, next: null };
    if (this.#last === null) this.#first = cell;
    else this.#last.next = cell;
    this.#last = cell;
    this.length++;
  }

  shift(): T | undefined {
    const cell = this.#first;
    if (cell === null) return undefined;
    this.#first = cell.next;
    // A dead cell that has reached the old generation would keep all later ones alive until a full collection.
    cell.next = null;
    if (this.#first === null) this.#last = null;
    this.length--;
    return cell.value;
  }
}
