import type { IBinder } from '../binder/ibinder.ts';
import * as decode from '../parcel/decode.ts';
import { decodeValue } from '../parcel/decode-value.ts';
import * as encode from '../parcel/encode.ts';
import { encodeValue } from '../parcel/encode-value.ts';
import { wrongValue, wrongWire } from '../parcel/value-errors.ts';
import { type Codec, defineCodec } from './codec.ts';
import { doubleFromJson, longFromJson } from './json.ts';

export const boolean: Codec<boolean> = defineCodec({
  encode: (_, value) => encode.encodeBoolean(value),
  decode: (_, wire) => decode.decodeBoolean(wire),
  initial: () => false,
});

export const byte: Codec<number> = defineCodec({
  encode: (_, value) => encode.encodeByte(value),
  decode: (_, wire) => decode.decodeByte(wire),
  initial: () => 0,
});

export const char: Codec<string> = defineCodec({
  encode(_, value) {
    if (typeof value !== 'string' || value.length !== 1) throw wrongValue('a char (a string of length 1)', value);
    return value.charCodeAt(0);
  },
  decode(_, wire) {
    if (typeof wire !== 'number' || (wire & 0xffff) !== wire) throw wrongWire('a char', wire);
    return String.fromCharCode(wire);
  },
  initial: () => '\0',
});

export const int: Codec<number> = defineCodec({
  encode: (_, value) => encode.encodeInt(value),
  decode: (_, wire) => decode.decodeInt(wire),
  initial: () => 0,
});

export const long: Codec<bigint> = defineCodec({
  encode: (_, value) => encode.encodeLong(value),
  decode: (_, wire) => decode.decodeLong(wire),
  initial: () => 0n,
  fromJson: longFromJson,
});

/** Serves `float` too: as in a Parcel, the number arrives as it was sent, not rounded to 32 bits. */
export const double: Codec<number> = defineCodec({
  encode: (_, value) => encode.encodeDouble(value),
  decode: (_, wire) => decode.decodeDouble(wire),
  initial: () => 0,
  fromJson: doubleFromJson,
});

export const string: Codec<string> = defineCodec({
  encode: encode.encodeString,
  decode: (_, wire) => decode.decodeString(wire),
  initial: () => '',
});

export const binder: Codec<IBinder> = defineCodec({ encode: encode.encodeBinder, decode: decode.decodeBinder });

/** An element of a raw `List` or `Map`. */
export const dynamic: Codec<unknown> = defineCodec({ encode: encodeValue, decode: decodeValue });
