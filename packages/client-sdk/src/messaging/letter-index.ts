import type { Letter } from './mailbox.ts';

/**
 * Letters by `what`, by callback and by `obj`. A key is not deleted as soon as it has none: V8 searches past deleted
 * entries, so a key that comes and goes, as in debouncing, would get slower with the size of the table.
 */
export class LetterIndex {
  readonly #byObject = new WeakMap<object, Set<Letter>>();
  readonly #byPrimitive = new Map<unknown, Set<Letter>>();
  #emptied = 0;

  find(key: unknown): Set<Letter> | undefined {
    return isObject(key) ? this.#byObject.get(key) : this.#byPrimitive.get(key);
  }

  add(letter: Letter): void {
    const { what, callback, obj } = letter.message;
    letter.keys = obj == null ? [callback ?? what] : [callback ?? what, obj];
    for (const key of letter.keys) {
      const letters = (this.find(key) ?? new Set()).add(letter);
      if (isObject(key)) this.#byObject.set(key, letters);
      else this.#byPrimitive.set(key, letters);
    }
  }

  remove(letter: Letter): void {
    for (const key of letter.keys ?? []) {
      const letters = this.find(key);
      if (letters?.delete(letter) && letters.size === 0 && ++this.#emptied > this.#byPrimitive.size / 2) this.#sweep();
    }
  }

  #sweep(): void {
    this.#emptied = 0;
    for (const [key, letters] of this.#byPrimitive) if (letters.size === 0) this.#byPrimitive.delete(key);
  }
}

function isObject(key: unknown): key is object {
  return (typeof key === 'object' && key !== null) || typeof key === 'function';
}
