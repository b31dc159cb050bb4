// V8 frees dead buffers some 32 MB at a time. glibc then hands the free end of its heap back to the OS, and the next
// blobs pay a page fault for every 4 KiB. While blobs keep coming, a few are kept alive, to hold the heap open.
import { MiB } from './limits.ts';
import { allocate } from './memory.ts';

const BYTES_BETWEEN_ANCHORS = 8 * MiB;
const MAX_ANCHORS = 6;
const LARGEST_ANCHOR_BYTES = 1 * MiB;
const QUIET_MS = 10_000;

let anchors: Uint8Array[] = [];
let sinceAnchor = 0;
let release: NodeJS.Timeout | undefined;

/** As `allocate`, for a blob that is arriving. */
export function allocateBlob(length: number): Uint8Array {
  const blob = allocate(length);
  if (length > LARGEST_ANCHOR_BYTES) return blob;
  sinceAnchor += length;
  if (sinceAnchor >= BYTES_BETWEEN_ANCHORS) anchor(blob);
  return blob;
}

function anchor(blob: Uint8Array): void {
  // glibc leaves a free end of up to twice the largest block that it has unmapped. This one, never touched, makes that
  // cover the stretch beyond the last anchor.
  if (release === undefined) allocate(BYTES_BETWEEN_ANCHORS);
  sinceAnchor = 0;
  if (anchors.push(blob) > MAX_ANCHORS) anchors.shift();
  clearTimeout(release);
  release = setTimeout(() => {
    anchors = [];
  }, QUIET_MS).unref();
}
