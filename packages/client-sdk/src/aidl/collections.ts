import { decodeBytes, decodeInt, type Received } from '../parcel/decode.ts';
import { encodeBytes, enter, leave } from '../parcel/encode.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { wrongValue, wrongWire } from '../parcel/value-errors.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { type Codec, type CodecParts, checkFillable, defineCodec } from './codec.ts';
import { bytesFromJson, mapFromJson } from './json.ts';

/** A caller gets an `out` array for the price of one number, so an object in it counts as this many bytes. */
const OBJECT_BYTES = 64;

/** With a `size`, an array of exactly that length. */
export function array<T>(element: Codec<T>, size?: number): Codec<T[]> {
  const filled = (length: number): T[] => Array.from({ length }, () => element.initial() as T);
  return defineCodec({
    ...sequence(element, size),
    initial: () => filled(size ?? 0),
    decodeShape(parcel, wire) {
      const length = decodeLength(wire, size);
      const sample = element.initial();
      parcel.spend(length * (typeof sample === 'object' && sample !== null ? OBJECT_BYTES : 1));
      return filled(length);
    },
  });
}

/** As an array, except that an `out` list reaches the service empty. */
export function list<T>(element: Codec<T>): Codec<T[]> {
  return defineCodec({ ...sequence(element, undefined), initial: (): T[] => [] });
}

function sequence<T>(element: Codec<T>, size: number | undefined): CodecParts<T[]> {
  const expected = size === undefined ? 'an array' : `an array of ${size} elements`;
  const isRight = (value: unknown): value is unknown[] =>
    Array.isArray(value) && (size === undefined || value.length === size);

  function decode(parcel: Parcel, wire: Received): T[] {
    if (!isRight(wire)) throw wrongWire(expected, wire);
    enter(parcel, 0);
    const values: T[] = [];
    for (let index = 0; index < wire.length; index++) values.push(element.read(parcel, wire[index], index));
    leave(parcel);
    return values;
  }

  return {
    encode(parcel, values) {
      if (!isRight(values)) throw wrongValue(expected, values);
      enter(parcel, values.length);
      const wire: unknown[] = [];
      for (let index = 0; index < values.length; index++) wire.push(element.write(parcel, values[index], index));
      leave(parcel);
      return wire as WireValue;
    },
    decode,
    encodeShape(values) {
      if (!isRight(values)) throw wrongValue(expected, values);
      checkFillable(values);
      return values.length;
    },
    fill(parcel, wire, target) {
      const values = decode(parcel, wire);
      target.length = 0;
      for (const value of values) target.push(value);
    },
  };
}

export const bytes: Codec<Uint8Array> = fixedBytes(undefined);

export function fixedBytes(size: number | undefined): Codec<Uint8Array> {
  function check(value: unknown): Uint8Array {
    if (value instanceof Uint8Array && (size === undefined || value.length === size)) return value;
    throw wrongValue(size === undefined ? 'a Uint8Array' : `a Uint8Array of ${size} bytes`, value);
  }

  return defineCodec({
    encode: (parcel, value) => encodeBytes(parcel, check(value)),
    decode: (parcel, wire) => decodeSized(parcel, wire, size),
    initial: () => new Uint8Array(size ?? 0),
    fromJson: bytesFromJson,
    encodeShape: (value) => check(value).length,
    decodeShape(parcel, wire) {
      const length = decodeLength(wire, size);
      parcel.spend(length);
      return new Uint8Array(length);
    },
    fill: (parcel, wire, target) => target.set(decodeSized(parcel, wire, target.length)),
  });
}

function decodeSized(parcel: Parcel, wire: Received, size: number | undefined): Uint8Array {
  const value = decodeBytes(parcel, wire);
  if (size !== undefined && value.length !== size) throw wrongWire(`${size} bytes`, value.length);
  return value;
}

function decodeLength(wire: Received, size: number | undefined): number {
  const length = decodeInt(wire);
  if (length < 0 || length !== (size ?? length)) throw wrongWire('the length of an array', wire);
  return length;
}

/** Keys and values alternate on the wire. */
export function map<K, V>(keys: Codec<K>, values: Codec<V>): Codec<Map<K, V>> {
  const stepFor = (key: unknown, index: number): string | number => (typeof key === 'string' ? key : index);

  function check(value: unknown): Map<unknown, unknown> {
    if (!(value instanceof Map)) throw wrongValue('a Map', value);
    return value;
  }

  function decode(parcel: Parcel, wire: Received): Map<K, V> {
    if (!Array.isArray(wire)) throw wrongWire('a Map', wire);
    enter(parcel, 0);
    const entries = new Map<K, V>();
    for (let index = 0; index < wire.length; index += 2) {
      const key = keys.read(parcel, wire[index], 'keys');
      entries.set(key, values.read(parcel, wire[index + 1], stepFor(key, index / 2)));
    }
    leave(parcel);
    return entries;
  }

  return defineCodec({
    encode(parcel, value) {
      const entries = check(value);
      enter(parcel, 2 * entries.size);
      const wire: unknown[] = [];
      for (const [key, item] of entries) {
        wire.push(keys.write(parcel, key, 'keys'), values.write(parcel, item, stepFor(key, wire.length / 2)));
      }
      leave(parcel);
      return wire as WireValue;
    },
    decode,
    initial: () => new Map(),
    fromJson: mapFromJson,
    encodeShape: (value) => check(value).size,
    fill(parcel, wire, target) {
      const entries = decode(parcel, wire);
      target.clear();
      for (const [key, value] of entries) target.set(key, value);
    },
  });
}
