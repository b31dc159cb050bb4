// Reads what encode-value.ts wrote.
import type { WireValue } from '../wire/wire-value.ts';
import { decodeBinary } from './binary.ts';
import { decodeBinder, decodeBoolean, decodeBytes, decodeDouble, decodeString, type Received } from './decode.ts';
import { enter, leave } from './encode.ts';
import { decodeParcelable } from './nested.ts';
import { type Payload, Tag } from './payload.ts';
import { wrongWire } from './value-errors.ts';

export function decodeValue(payload: Payload, wire: Received): unknown {
  if (wire === undefined) throw wrongWire('a value', wire);
  if (!Array.isArray(wire)) return wire;
  switch (wire[0]) {
    case Tag.Undefined:
      return undefined;
    case Tag.NegativeZero:
      return -0;
    case Tag.Utf16:
      return decodeString(wire);
    case Tag.Blob:
      return decodeBytes(payload, wire);
    case Tag.Binder:
      return decodeBinder(payload, wire);
    case Tag.BigInt:
      return decodeHugeInteger(wire);
    case Tag.Array:
      return decodeElements(payload, wire);
    case Tag.Object:
      return decodeProperties(payload, wire, {});
    case Tag.NullPrototypeObject:
      return decodeProperties(payload, wire, Object.create(null));
    case Tag.Map:
      return decodeMap(payload, wire);
    case Tag.Set:
      return new Set(decodeElements(payload, wire));
    case Tag.Date:
      return new Date(decodeDouble(wire[1]));
    case Tag.Binary:
      return decodeBinary(payload, wire);
    case Tag.Parcelable:
      return decodeParcelable(payload, wire);
    default:
      throw wrongWire('a value written by writeValue', wire);
  }
}

function decodeElements(payload: Payload, wire: WireValue[]): unknown[] {
  enter(payload, 0);
  const elements: unknown[] = [];
  for (let index = 1; index < wire.length; index++) elements.push(decodeValue(payload, wire[index]));
  leave(payload);
  return elements;
}

function decodeProperties(payload: Payload, wire: WireValue[], object: Record<string, unknown>): object {
  enter(payload, 0);
  for (let index = 1; index < wire.length; index += 2) {
    const key = decodeString(wire[index]);
    const value = decodeValue(payload, wire[index + 1]);
    // Assigning to __proto__ would replace the prototype.
    if (key === '__proto__') {
      Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    } else {
      object[key] = value;
    }
  }
  leave(payload);
  return object;
}

function decodeMap(payload: Payload, wire: WireValue[]): Map<unknown, unknown> {
  enter(payload, 0);
  const map = new Map<unknown, unknown>();
  for (let index = 1; index < wire.length; index += 2) {
    map.set(decodeValue(payload, wire[index]), decodeValue(payload, wire[index + 1]));
  }
  leave(payload);
  return map;
}

function decodeHugeInteger(wire: WireValue[]): bigint {
  const digits = decodeString(wire[2]);
  if (!/^[0-9a-f]+$/.test(digits)) throw wrongWire('a bigint', wire);
  const magnitude = BigInt(`0x${digits}`);
  return decodeBoolean(wire[1]) ? -magnitude : magnitude;
}
