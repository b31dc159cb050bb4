import type { Received } from '../parcel/decode.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { propertyStep, within, wrongValue } from '../parcel/value-errors.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { JsonParcel } from './json.ts';

/** The name of an argument or a field, or the index of an element. It goes into the path that an error names. */
export type Step = string | number;

/** Checks values of one AIDL type and converts them to and from their form on the wire. For generated code. */
export interface Codec<T> {
  write(parcel: Parcel, value: unknown, step: Step): unknown;
  read(parcel: Parcel, wire: unknown, step: Step): T;
  /** All that is sent of an `out` argument: its length, if it has one. */
  writeOut(parcel: Parcel, value: unknown, step: Step): unknown;
  /** The empty value that the service is given to fill. */
  readOut(parcel: Parcel, wire: unknown, step: Step): T;
  /** As `write`, for a value that the reply will be read into. */
  writeInOut(parcel: Parcel, value: unknown, step: Step): unknown;
  readInto(parcel: Parcel, wire: unknown, target: unknown, step: Step): void;
  /** @internal What an element of an `out` array starts as; null if the type has no default. */
  initial(): T | null;
}

/** What a type must define. Only those that can be `out` arguments need the optional parts. */
export interface CodecParts<T> {
  encode(parcel: Parcel, value: unknown): WireValue;
  decode(parcel: Parcel, wire: Received): T;
  initial?: (() => T) | undefined;
  /** For a type that JSON spells otherwise than JavaScript does. */
  fromJson?(value: unknown): unknown;
  /** Throws unless a reply could be read into `value`, and returns what the service must know of it. */
  encodeShape?(value: unknown): WireValue;
  decodeShape?(parcel: Parcel, wire: Received): T | null;
  fill?(parcel: Parcel, wire: Received, target: T): void;
}

export function defineCodec<T>(parts: CodecParts<T>): Codec<T> {
  const {
    encode,
    decode,
    initial = () => null,
    encodeShape = refuseOut,
    decodeShape = initial,
    fill,
    fromJson,
  } = parts;
  const isJson = (parcel: Parcel): boolean => fromJson !== undefined && parcel instanceof JsonParcel;
  const adapt = (parcel: Parcel, value: unknown): unknown => (isJson(parcel) ? fromJson?.(value) : value);
  const writeJson = (parcel: Parcel, value: unknown, step: Step): unknown =>
    naming(step, () => encode(parcel, adapt(parcel, value)));
  // Every codec has this one shape, and the two hot methods are spelled out, so that V8 can inline them.
  return {
    write(parcel, value, step) {
      try {
        return encode(parcel, value);
      } catch (error) {
        if (isJson(parcel)) return writeJson(parcel, value, step);
        throw at(step, error);
      }
    },
    read(parcel, wire, step) {
      try {
        return decode(parcel, wire as Received);
      } catch (error) {
        throw at(step, error);
      }
    },
    writeOut: (parcel, value, step) => naming(step, () => encodeShape(adapt(parcel, value))),
    readOut: (parcel, wire, step) => naming(step, () => decodeShape(parcel, wire as Received) as T),
    writeInOut: (parcel, value, step) =>
      naming(step, () => {
        const adapted = adapt(parcel, value);
        encodeShape(adapted);
        return encode(parcel, adapted);
      }),
    readInto: (parcel, wire, target, step) => naming(step, () => fill?.(parcel, wire as Received, target as T)),
    initial,
  };
}

export function nullable<T>(inner: Codec<T>): Codec<T | null> {
  return {
    write: (parcel, value, step) => (value === null ? null : inner.write(parcel, value, step)),
    read: (parcel, wire, step) => (wire === null ? null : inner.read(parcel, wire, step)),
    writeOut: (parcel, value, step) => (value === null ? null : inner.writeOut(parcel, value, step)),
    readOut: (parcel, wire, step) => (wire === null ? null : inner.readOut(parcel, wire, step)),
    writeInOut: (parcel, value, step) => (value === null ? null : inner.writeInOut(parcel, value, step)),
    readInto: (parcel, wire, target, step) =>
      target === null ? undefined : inner.readInto(parcel, wire, target, step),
    initial: () => null,
  };
}

/** Puts off `make` until first use, when every module of an import cycle has loaded. */
export function lazy<T>(make: () => Codec<T>): Codec<T> {
  let made: Codec<T> | undefined;
  const inner = (): Codec<T> => {
    made ??= make();
    return made;
  };
  return {
    write: (parcel, value, step) => inner().write(parcel, value, step),
    read: (parcel, wire, step) => inner().read(parcel, wire, step),
    writeOut: (parcel, value, step) => inner().writeOut(parcel, value, step),
    readOut: (parcel, wire, step) => inner().readOut(parcel, wire, step),
    writeInOut: (parcel, value, step) => inner().writeInOut(parcel, value, step),
    readInto: (parcel, wire, target, step) => inner().readInto(parcel, wire, target, step),
    initial: () => inner().initial(),
  };
}

/** Found out before the call is made, since afterwards its outcome would be lost. */
export function checkFillable(value: object): void {
  if (Object.isFrozen(value)) throw wrongValue('an object that is not frozen, as the reply is read into it', value);
}

function refuseOut(value: unknown): never {
  throw wrongValue('a value that can be filled in place', value);
}

function naming<T>(step: Step, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw at(step, error);
  }
}

function at(step: Step, error: unknown): unknown {
  return within(error, typeof step === 'number' ? `[${step}]` : propertyStep(step));
}
