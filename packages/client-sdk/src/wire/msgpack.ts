// The one place that touches msgpackr. These entry points skip its optional native addon, which is slow to load.
import { Packr } from 'msgpackr/pack';
import { Unpackr } from 'msgpackr/unpack';
import { MAX_WIRE_DEPTH } from './limits.ts';
import type { WireValue } from './wire-value.ts';

/** Valid until the next `pack`. */
export interface Packed extends Uint8Array {
  readonly start: number;
  readonly end: number;
}

// REUSE_BUFFER_MODE | RESET_BUFFER_MODE, which 'msgpackr/pack' does not declare.
const BORROW_BUFFER = 512 | 1024;
const LARGEST_KEPT_BUFFER = 1024 * 1024;
const FRESH_BUFFER_BYTES = 16 * 1024;
const NIL = Uint8Array.of(0xc0);

const packr = new Packr({ useRecords: false }) as unknown as {
  pack(value: WireValue, mode: number): Packed;
  useBuffer(buffer: Buffer): void;
};
// There are no record structures, but without a list of them msgpackr makes one for every message.
const unpackr = new Unpackr({ useRecords: false, structures: [], copyBuffers: true, int64AsType: 'bigint' });
const range = { start: 0, end: 0 };

export function pack(values: WireValue[]): Packed {
  const packed = packr.pack(values, BORROW_BUFFER);
  // msgpackr would keep a buffer that one large value made it grow.
  if (packed.length > LARGEST_KEPT_BUFFER) packr.useBuffer(Buffer.allocUnsafeSlow(FRESH_BUFFER_BYTES));
  return packed;
}

/** Gives null unless the bytes are exactly one array of wire values. Nothing in the result aliases `bytes`. */
export function unpack(bytes: Uint8Array, start: number, end: number): WireValue[] | null {
  if (!isWireValue(bytes, start, end)) return null;
  range.start = start;
  range.end = end;
  const values: WireValue = unpackr.unpack(bytes, range);
  // msgpackr keeps a view of its last input.
  if (bytes.length > LARGEST_KEPT_BUFFER) unpackr.unpack(NIL);
  return Array.isArray(values) ? values : null;
}

/** For each open array, how many values its parent still needs. */
const owed = new Uint32Array(MAX_WIRE_DEPTH);

/** Keeps maps, extensions, runaway lengths and runaway nesting away from msgpackr, without allocating. */
function isWireValue(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  let depth = 0;
  let needed = 1;
  while (needed > 0) {
    if (at >= end) return false;
    const marker = bytes[at++] as number;
    let count = -1;
    needed--;

    if (marker < 0x80 || marker >= 0xe0) {
      // A small integer is its own marker.
    } else if (marker >= 0xa0 && marker < 0xc0) {
      at += marker - 0xa0;
    } else if (marker >= 0x90 && marker < 0xa0) {
      count = marker - 0x90;
    } else if (marker === 0xdc || marker === 0xdd) {
      const width = marker === 0xdc ? 2 : 4;
      count = readLength(bytes, at, width);
      at += width;
    } else {
      const width = WIDTHS[marker] as number;
      if (width === FORBIDDEN) return false;
      at += width >= 0 ? width : readLength(bytes, at, -width) - width;
    }

    if (count >= 0) {
      if (depth === MAX_WIRE_DEPTH) return false;
      owed[depth++] = needed;
      needed = count;
    }
    while (needed === 0 && depth > 0) needed = owed[--depth] as number;
  }
  return at === end;
}

function readLength(bytes: Uint8Array, at: number, width: number): number {
  let length = 0;
  for (let index = 0; index < width; index++) length = length * 256 + (bytes[at + index] ?? 0);
  return length;
}

/** The bytes that follow each marker; a negative width is that of a length field, with the data behind it. */
const FORBIDDEN = 127;
const WIDTHS = new Int8Array(256).fill(FORBIDDEN);
WIDTHS.set([0], 0xc0); // nil
WIDTHS.set([0, 0], 0xc2); // false, true
WIDTHS.set([-1, -2, -4], 0xc4); // bin
WIDTHS.set([4, 8], 0xca); // float
WIDTHS.set([1, 2, 4, 8, 1, 2, 4, 8], 0xcc); // uint, int
WIDTHS.set([-1, -2, -4], 0xd9); // str
