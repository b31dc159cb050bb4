/** Keeps requests in the order they came, although some wait for the disk. Each key has a line of its own. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  isBusy(key: string): boolean {
    return this.#last.has(key);
  }

  take<T>(key: string, request: () => T | Promise<T>): Promise<T> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(request);
    const leave = (): boolean => this.#last.get(key) === turn && this.#last.delete(key);
    const turn: Promise<unknown> = result.then(leave, leave);
    this.#last.set(key, turn);
    return result;
  }
}
