// Structured parcelables and unions, which are plain objects.
import { decodeInt, type Received } from '../parcel/decode.ts';
import { enter, leave } from '../parcel/encode.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { badParcel, within, wrongValue, wrongWire } from '../parcel/value-errors.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { type Codec, type CodecParts, checkFillable, defineCodec } from './codec.ts';

/**
 * A parcelable is the array of its fields. `readFields` ignores those that a newer sender added, and gives defaults
 * for those that an older one lacks. `create` is called with no fields, to make an `out` argument.
 */
export function record<T extends object>(
  name: string,
  writeFields: (parcel: Parcel, value: T) => unknown[],
  readFields: (parcel: Parcel, wire: readonly unknown[]) => T,
  create: (fields: never) => T,
): Codec<T> {
  return plainObject(name, {
    encode(parcel, value) {
      checkObject(name, value);
      enter(parcel, 1);
      const wire = writeFields(parcel, value as T);
      parcel.spend(wire.length);
      leave(parcel);
      return wire as WireValue;
    },
    decode(parcel, wire) {
      if (!Array.isArray(wire)) throw wrongWire(`the parcelable ${name}`, wire);
      enter(parcel, 0);
      const value = readFields(parcel, wire);
      leave(parcel);
      return value;
    },
    initial: () => create(undefined as never),
  });
}

interface Tagged {
  tag: string;
  value: unknown;
}

type UnionField = readonly [tag: string, codec: Codec<unknown>];

/** A union is the number of its field, and the value. `listFields` is called on first use, as in `lazy`. */
export function union<T extends Tagged>(
  name: string,
  listFields: () => readonly UnionField[],
  create?: () => T,
): Codec<T> {
  let fields: readonly UnionField[] | undefined;
  return plainObject(name, {
    encode(parcel, value) {
      checkObject(name, value);
      fields ??= listFields();
      const { tag, value: content } = value as Tagged;
      for (let index = 0; index < fields.length; index++) {
        const field = fields[index] as UnionField;
        if (field[0] !== tag) continue;
        enter(parcel, 2);
        const wire = field[1].write(parcel, content, 'value') as WireValue;
        leave(parcel);
        return [index, wire];
      }
      throw within(wrongValue(`one of ${fields.map(([known]) => `'${known}'`).join(', ')}`, tag), '.tag');
    },
    decode(parcel, wire) {
      if (!Array.isArray(wire)) throw wrongWire(`the union ${name}`, wire);
      fields ??= listFields();
      const field = fields[decodeInt(wire[0])];
      if (field === undefined)
        throw badParcel(`${name} has no field number ${wire[0]}; the sender has a newer version`);
      enter(parcel, 0);
      const value = field[1].read(parcel, wire[1], 'value');
      leave(parcel);
      return { tag: field[0], value } as T;
    },
    initial: create ?? (() => ({}) as T),
  });
}

function plainObject<T extends object>(name: string, parts: CodecParts<T>): Codec<T> {
  return defineCodec({
    ...parts,
    encodeShape(value) {
      checkObject(name, value);
      checkFillable(value);
      return 0;
    },
    fill(parcel: Parcel, wire: Received, target: T) {
      Object.assign(target, parts.decode(parcel, wire));
    },
  });
}

function checkObject(name: string, value: unknown): asserts value is object {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw wrongValue(`an object of type ${name}`, value);
}
