// Buffers and typed arrays whose class is not known in advance: [Binary, kind, bytes].
import type { WireValue } from '../wire/wire-value.ts';
import { decodeBytes, decodeInt } from './decode.ts';
import { encodeBytes } from './encode.ts';
import { type Payload, Tag } from './payload.ts';
import { wrongWire } from './value-errors.ts';

interface BinaryKind {
  readonly prototype: object;
  readonly elementBytes: number;
  wrap(buffer: ArrayBuffer): unknown;
}

const VIEW_CLASSES: readonly { new (buffer: ArrayBuffer): unknown; prototype: object; BYTES_PER_ELEMENT?: number }[] = [
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
];

// A kind's position here is its number on the wire: append only.
const KINDS: readonly BinaryKind[] = [
  { prototype: ArrayBuffer.prototype, elementBytes: 1, wrap: (buffer) => buffer },
  { prototype: Buffer.prototype, elementBytes: 1, wrap: (buffer) => Buffer.from(buffer) },
  ...VIEW_CLASSES.map((View) => ({
    prototype: View.prototype,
    elementBytes: View.BYTES_PER_ELEMENT ?? 1,
    wrap: (buffer: ArrayBuffer) => new View(buffer),
  })),
];

/** Gives undefined for a value of any other class. */
export function encodeBinary(payload: Payload, value: object): WireValue | undefined {
  if (!ArrayBuffer.isView(value) && !(value instanceof ArrayBuffer)) return undefined;
  const prototype: unknown = Object.getPrototypeOf(value);
  const kind = KINDS.findIndex((candidate) => candidate.prototype === prototype);
  if (kind < 0) return undefined;
  const bytes = ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
  return [Tag.Binary, kind, encodeBytes(payload, bytes)];
}

export function decodeBinary(payload: Payload, wire: WireValue[]): unknown {
  const kind = KINDS[decodeInt(wire[1])];
  const bytes = decodeBytes(payload, wire[2]);
  if (kind === undefined || bytes.length % kind.elementBytes !== 0) throw wrongWire('a typed array', wire);
  return kind.wrap(bytes.buffer as ArrayBuffer);
}
