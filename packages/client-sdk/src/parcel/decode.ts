// Checks a wire value from an untrusted sender and turns it into a value of a known type. encode.ts is the mirror.

import type { IBinder } from '../binder/ibinder.ts';
import { isLent } from '../wire/blob-pool.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { enter, leave } from './encode.ts';
import { type Payload, Tag } from './payload.ts';
import { within, wrongWire } from './value-errors.ts';

/** `undefined` is what reading past the end of a parcel or record gives. */
export type Received = WireValue | undefined;

export function decodeBoolean(wire: Received): boolean {
  if (typeof wire !== 'boolean') throw wrongWire('a boolean', wire);
  return wire;
}

export function decodeByte(wire: Received): number {
  if (typeof wire !== 'number' || (wire << 24) >> 24 !== wire) throw wrongWire('a byte', wire);
  return wire | 0;
}

export function decodeInt(wire: Received): number {
  if (typeof wire !== 'number' || (wire | 0) !== wire) throw wrongWire('an int', wire);
  return wire | 0;
}

export function decodeLong(wire: Received): bigint {
  if (typeof wire !== 'bigint' || BigInt.asIntN(64, wire) !== wire) throw wrongWire('a long', wire);
  return wire;
}

export function decodeDouble(wire: Received): number {
  if (typeof wire === 'number') return wire;
  if (isTagged(wire, Tag.NegativeZero)) return -0;
  throw wrongWire('a number', wire);
}

export function decodeString(wire: Received): string {
  if (typeof wire === 'string') return wire;
  const units = isTagged(wire, Tag.Utf16) ? wire[1] : undefined;
  if (!(units instanceof Uint8Array) || units.length % 2 !== 0) throw wrongWire('a string', wire);
  return Buffer.from(units.buffer, units.byteOffset, units.length).toString('utf16le');
}

/** The result owns its whole ArrayBuffer. */
export function decodeBytes(payload: Payload, wire: Received): Uint8Array {
  if (wire instanceof Uint8Array) return wire;
  const blob = lookUp(payload.blobs, wire, Tag.Blob);
  if (blob === undefined) throw wrongWire('bytes', wire);
  return isLent(blob) ? blob.slice() : blob;
}

export function decodeBinder(payload: Payload, wire: Received): IBinder {
  const binder = lookUp(payload.binders, wire, Tag.Binder);
  if (binder === undefined) throw wrongWire('a binder', wire);
  return binder;
}

export function decodeArray<T>(
  payload: Payload,
  wire: Received,
  decodeElement: (payload: Payload, element: Received) => T,
): T[] {
  if (!Array.isArray(wire)) throw wrongWire('an array', wire);
  enter(payload, 0);
  const elements: T[] = [];
  let index = 0;
  try {
    for (; index < wire.length; index++) elements.push(decodeElement(payload, wire[index]));
  } catch (error) {
    throw within(error, `[${index}]`);
  }
  leave(payload);
  return elements;
}

export function isTagged(wire: Received, tag: number): wire is WireValue[] {
  return Array.isArray(wire) && wire[0] === tag;
}

function lookUp<T>(table: readonly T[], wire: Received, tag: number): T | undefined {
  return isTagged(wire, tag) && typeof wire[1] === 'number' ? table[wire[1]] : undefined;
}
