// Parcelables whose layout the .aidl file does not give.
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import type { Received } from '../parcel/decode.ts';
import { decodeParcelable, encodeParcelable, OpaqueParcelable } from '../parcel/nested.ts';
import { Parcel } from '../parcel/parcel.ts';
import type { Parcelable, ParcelableClass } from '../parcel/parcelable.ts';
import { wrongValue } from '../parcel/value-errors.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { type Codec, defineCodec } from './codec.ts';
import { instanceFromJson } from './json.ts';

interface Fillable {
  readFromParcel(source: Parcel): void;
}

/** To be an `out` argument, as on Android, the class needs `readFromParcel` and a constructor without arguments. */
export function parcelable<T extends Parcelable>(type: ParcelableClass<T>): Codec<T>;
export function parcelable<T extends Parcelable>(type: ParcelableClass): Codec<T>;
export function parcelable(type: ParcelableClass): Codec<Parcelable> {
  const Class = type as ParcelableClass & (new () => Parcelable);

  function check(value: unknown): Parcelable & Partial<Fillable> {
    if (!(value instanceof Class)) throw wrongValue(`an instance of ${Class.name}`, value);
    return value;
  }

  return defineCodec({
    encode: (parcel, value) => encodeParcelable(parcel, check(value), null),
    decode: (parcel, wire) => decodeParcelable(parcel, wire, type.CREATOR),
    fromJson: (value) => instanceFromJson(Class, value),
    encodeShape(value) {
      if (typeof check(value).readFromParcel === 'function') return 0;
      throw wrongValue('a parcelable with a readFromParcel method, as the reply is read into it', value);
    },
    decodeShape: () => new Class(),
    fill(parcel, wire, target) {
      decodeParcelable(parcel, wire, {
        createFromParcel: (source) => (target as unknown as Fillable).readFromParcel(source),
      });
    },
  });
}

/** For a parcelable that the compiler was given no class for. A sender that has the class may still use it. */
export const opaque: Codec<OpaqueParcelable> = defineCodec({
  encode: (parcel, value) => encodeParcelable(parcel, value, null),
  decode: decodeOpaque,
  encodeShape(value) {
    if (value instanceof OpaqueParcelable) return 0;
    throw wrongValue('an OpaqueParcelable', value);
  },
  decodeShape: () => new OpaqueParcelable(null, new Parcel()),
  fill(parcel, wire, target) {
    Object.assign(target, decodeOpaque(parcel, wire));
  },
});

function decodeOpaque(parcel: Parcel, wire: Received): OpaqueParcelable {
  const contents = decodeParcelable(parcel, wire, { createFromParcel: (source) => source });
  return new OpaqueParcelable((wire as WireValue[])[1] as string | null, contents);
}

/** The object that is generated for a structured parcelable or a union. */
interface StructuredType<T> {
  readonly descriptor: string;
  readonly codec: Codec<T>;
}

/** A field that holds a parcelable of any type. A process that does not know the type passes it on unchanged. */
export class ParcelableHolder {
  /** @internal */
  held: OpaqueParcelable | null = null;

  /** @internal */
  toJSON(): string | null {
    return this.held && `<${this.held.className}>`;
  }

  /** Checks and copies `value` at once. Null empties the holder. */
  setParcelable<T>(type: StructuredType<T>, value: NoInfer<T> | null): this {
    checkType(type);
    const contents = new Parcel();
    if (value !== null) contents.values = [type.codec.write(contents, value, 'value') as WireValue];
    this.held = value === null ? null : new OpaqueParcelable(type.descriptor, contents);
    return this;
  }

  /** A copy of what it holds, or null if it is empty or holds another type. */
  getParcelable<T>(type: StructuredType<T>): T | null {
    checkType(type);
    if (this.held?.className !== type.descriptor) return null;
    const { values, binders, blobs } = this.held.contents;
    const source = new Parcel();
    source.binders = binders;
    source.blobs = structuredClone(blobs);
    return type.codec.read(source, structuredClone(values[0]), 'value');
  }
}

function checkType(type: StructuredType<unknown>): void {
  if (typeof type?.codec?.write !== 'function') {
    throw new IllegalArgumentException(
      `A ParcelableHolder takes a generated parcelable type first, not ${describe(type)}.`,
    );
  }
}

export const holder: Codec<ParcelableHolder> = defineCodec({
  fromJson: (value) => (value == null ? new ParcelableHolder() : value),
  encode(parcel, value) {
    if (!(value instanceof ParcelableHolder)) throw wrongValue('a ParcelableHolder', value);
    return value.held === null ? null : encodeParcelable(parcel, value.held);
  },
  decode(parcel, wire) {
    const value = new ParcelableHolder();
    value.held = wire === null ? null : decodeOpaque(parcel, wire);
    return value;
  },
});
