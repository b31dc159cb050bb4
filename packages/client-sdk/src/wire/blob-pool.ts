// Touching fresh memory costs several times what copying into it does, so copies that only wait to be sent share some.
import { MiB } from './limits.ts';
import { allocate } from './memory.ts';

const LARGEST_POOLED_BYTES = 1 * MiB;
const MAX_KEPT_BYTES = 2 * MiB;

/** By size, which is a power of two. */
const free = new Map<number, ArrayBufferLike[]>();
const pooled = new WeakSet<ArrayBufferLike>();
let keptBytes = 0;

/** As `allocate`, but the memory may hold earlier blobs, so users must never be given it. It need not come back. */
export function lend(length: number): Uint8Array {
  if (length > LARGEST_POOLED_BYTES) return allocate(length);
  const size = 2 ** Math.ceil(Math.log2(length));
  let buffer = free.get(size)?.pop();
  if (buffer === undefined) {
    buffer = allocate(size).buffer;
    pooled.add(buffer);
  } else {
    keptBytes -= size;
  }
  return new Uint8Array(buffer, 0, length);
}

export function isLent(bytes: Uint8Array): boolean {
  return pooled.has(bytes.buffer);
}

/** Nothing may read the bytes afterwards. Does nothing for those that were not lent. */
export function giveBack(bytes: Uint8Array): void {
  const size = bytes.buffer.byteLength;
  if (!isLent(bytes) || keptBytes + size > MAX_KEPT_BYTES) return;
  keptBytes += size;
  free.set(size, [...(free.get(size) ?? []), bytes.buffer]);
}
