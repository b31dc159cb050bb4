// Checks a value of a known type and turns it into a wire value. decode.ts is the mirror.
import { isBinder } from '../binder/ibinder.ts';
import { lend } from '../wire/blob-pool.ts';
import { MAX_DEPTH, MIN_BLOB_BYTES } from '../wire/limits.ts';
import { allocate } from '../wire/memory.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { type Payload, Tag } from './payload.ts';
import { badParcel, within, wrongValue } from './value-errors.ts';

const BYTE_ORDER_MARK = 0xfeff;

export function encodeBoolean(value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongValue('a boolean', value);
  return value;
}

export function encodeByte(value: unknown): number {
  if (typeof value !== 'number' || (value << 24) >> 24 !== value) throw wrongValue('a byte (-128 to 127)', value);
  return value | 0;
}

export function encodeInt(value: unknown): number {
  if (typeof value !== 'number' || (value | 0) !== value) throw wrongValue('an int (a 32-bit integer)', value);
  return value | 0;
}

export function encodeLong(value: unknown): bigint {
  if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) {
    throw wrongValue('a long (a 64-bit bigint)', value);
  }
  return value;
}

export function encodeDouble(value: unknown): WireValue {
  if (typeof value !== 'number') throw wrongValue('a number', value);
  return value === 0 && 1 / value < 0 ? [Tag.NegativeZero] : value;
}

export function encodeString(payload: Payload, value: unknown): WireValue {
  if (typeof value !== 'string') throw wrongValue('a string', value);
  payload.spend(value.length);
  // UTF-8 cannot hold a lone surrogate, and msgpackr's TextDecoder drops a leading byte order mark.
  if (value.isWellFormed() && (value === '' || value.charCodeAt(0) !== BYTE_ORDER_MARK)) return value;
  return [Tag.Utf16, Buffer.from(value, 'utf16le')];
}

/** Copies the bytes: the writer may change them as soon as this returns. */
export function encodeBytes(payload: Payload, value: unknown): WireValue {
  if (!(value instanceof Uint8Array)) throw wrongValue('a Uint8Array', value);
  payload.spend(value.length);
  if (value.length < MIN_BLOB_BYTES) return new Uint8Array(value);
  if (payload.blobsAre === 'borrowed') return [Tag.Blob, payload.addBlob(value)];
  const blob = payload.blobsAre === 'pooled' ? lend(value.length) : allocate(value.length);
  blob.set(value);
  return [Tag.Blob, payload.addBlob(blob)];
}

export function encodeBinder(payload: Payload, value: unknown): WireValue {
  if (!isBinder(value)) throw wrongValue('a binder', value);
  payload.spend(1);
  return [Tag.Binder, payload.addBinder(value)];
}

/** A plain array of elements of one type, with no tag. */
export function encodeArray(
  payload: Payload,
  value: unknown,
  encodeElement: (payload: Payload, element: unknown) => WireValue,
): WireValue[] {
  if (!Array.isArray(value)) throw wrongValue('an array', value);
  enter(payload, value.length);
  const wire: WireValue[] = [];
  let index = 0;
  try {
    for (; index < value.length; index++) wire.push(encodeElement(payload, value[index]));
  } catch (error) {
    throw within(error, `[${index}]`);
  }
  leave(payload);
  return wire;
}

/** Steps into a container of `count` values, writing or reading. After an error the caller resets `depth`. */
export function enter(payload: Payload, count: number): void {
  payload.spend(count);
  if (++payload.depth > MAX_DEPTH) throw tooDeep();
}

export function leave(payload: Payload): void {
  payload.depth--;
}

export function tooDeep(): Error {
  return badParcel(`nested more than ${MAX_DEPTH} deep, or it contains itself`);
}
