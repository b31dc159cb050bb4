/** Ids wrap below 2^30, where V8 keeps them as small integers on every platform. */
const ID_LIMIT = 2 ** 30;

export function nextId(last: number): number {
  return last + 1 < ID_LIMIT ? last + 1 : 1;
}

/** The id after `last` that `inUse` does not hold. Never 0. */
export function nextFreeId(last: number, inUse: ReadonlyMap<number, unknown>): number {
  let id = last;
  do id = nextId(id);
  while (inUse.has(id));
  return id;
}
