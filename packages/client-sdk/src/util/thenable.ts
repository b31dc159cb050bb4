export type Awaitable<T> = T | PromiseLike<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Raises `error` as an uncaught exception, for a callback that has no caller to throw to. */
export function throwUncaught(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}
