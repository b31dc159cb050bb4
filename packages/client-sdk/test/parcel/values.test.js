import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  BadParcelableException,
  Binder,
  Bundle,
  IllegalArgumentException,
  OpaqueParcelable,
  Parcel,
  registerParcelable,
  TransactionTooLargeException,
} from '../../src/index.ts';
import { MIN_BLOB_BYTES, MiB } from '../../src/wire/limits.ts';
import { pack, unpack } from '../../src/wire/msgpack.ts';
import { parcelOf } from '../binder/network.js';

/** The parcel as its receiver gets it. */
function cross(parcel) {
  parcel.readException();
  const packed = pack(parcel.values);
  const bytes = new Uint8Array(packed.subarray(packed.start, packed.end));
  const values = unpack(bytes, 0, bytes.length);
  bytes.fill(0xee);
  return Object.assign(Parcel.obtain(), { values, binders: parcel.binders, blobs: parcel.blobs });
}

const roundTrip = (value) => cross(parcelOf(value)).readValue();

class Box {
  static CREATOR = { createFromParcel: (source) => new Box(source.readValue()) };
  constructor(content) {
    this.content = content;
  }
  writeToParcel(dest) {
    dest.writeValue(this.content, 'content');
  }
}
registerParcelable('test.Box', Box);

const codeUnit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.constantFrom(0xfeff, 0xd800, 0xdc00));
const anyString = fc.string({ unit: codeUnit.map((unit) => String.fromCharCode(unit)), maxLength: 90, size: 'max' });
const anyBytes = fc.oneof(
  { arbitrary: fc.uint8Array(), weight: 20 },
  fc.integer({ min: -1, max: 1 }).map((extra) => new Uint8Array(MIN_BLOB_BYTES + extra).fill(extra)),
);
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constantFrom(null, undefined, true, false), fc.double(), fc.integer(), fc.maxSafeInteger()),
    fc.oneof(fc.bigInt(), fc.bigInt({ min: -(2n ** 64n), max: 2n ** 64n }), fc.date({ noInvalidDate: true })),
    fc.oneof(anyString, fc.string({ unit: 'binary', maxLength: 90, size: 'max' })),
    fc.oneof(anyBytes, anyBytes.map(Buffer.from), fc.float32Array(), fc.int16Array(), fc.bigUint64Array()),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.oneof(anyString, fc.constantFrom('__proto__', 'constructor', '1')), tie('value'), { maxKeys: 4 }),
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie('value'), { maxLength: 3 }).map((elements) => new Set(elements)),
    tie('value').map((content) => new Box(content)),
  ),
}));

describe('a value arrives exactly as it was sent', () => {
  test('for any value', () => {
    const property = fc.property(anyValue, (value) => deepStrictEqual(roundTrip(value), value));
    fc.assert(property, { seed: 4, numRuns: 600 });
  });

  test('for any run of typed writes', () => {
    const typed = (write, read, values) => values.map((value) => ({ write, read, value }));
    const step = fc.oneof(
      typed('writeBoolean', 'readBoolean', fc.boolean()),
      typed('writeByte', 'readByte', fc.integer({ min: -128, max: 127 })),
      typed('writeInt', 'readInt', fc.integer()),
      typed('writeLong', 'readLong', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
      typed('writeFloat', 'readFloat', fc.double()),
      typed('writeDouble', 'readDouble', fc.double()),
      typed('writeString', 'readString', fc.option(anyString)),
      typed('writeByteArray', 'createByteArray', fc.option(anyBytes)),
      typed('writeIntArray', 'createIntArray', fc.option(fc.array(fc.integer()))),
      typed('writeStringArray', 'createStringArray', fc.option(fc.array(anyString, { maxLength: 3 }))),
    );
    const property = fc.property(fc.array(step), (steps) => {
      const sent = Parcel.obtain();
      for (const { write, value } of steps) sent[write](value);
      const received = cross(sent);
      for (const { read, value } of steps) deepStrictEqual(received[read](), value);
      return received.dataAvail() === 0;
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  test.each([
    // https://github.com/kriszyp/msgpackr/issues/159
    ['-0', [-0, { zero: -0 }]],
    // https://github.com/kriszyp/msgpackr/issues/195
    ['lone surrogates, in short and long strings', [1, 63, 64, 65].map((count) => `${'a'.repeat(count)}\ud800`)],
    ['a leading byte order mark', [1, 100].map((count) => `\ufeff${'é'.repeat(count)}`)],
    // https://github.com/kriszyp/msgpackr/issues/8
    ['bigints at and past 64 bits', [0n, 2n ** 63n - 1n, 2n ** 63n, -(2n ** 63n), -(2n ** 63n) - 1n, 7n ** 900n]],
    // https://github.com/kriszyp/msgpackr/issues/28
    ['undefined, null and an absent field', [{ a: undefined }, { a: null }, {}, [undefined]]],
    // https://github.com/kriszyp/msgpackr/issues/6
    ['a Map, an object, a Set and an array', [new Map([[1, 2]]), { 1: 2 }, new Set([1]), [1]]],
    ['each binary class', [Float32Array.of(0.1), Buffer.of(1), Uint8Array.of(1), new DataView(new ArrayBuffer(3))]],
    ['a view of part of a buffer', Int32Array.of(1, 2, 3).subarray(1, 2)],
    ['arrays that look like tags', [[0], [1], [4, 0], [13, 'test.Box', []]]],
    ['an object with toJSON as data', { toJSON: 1, constructor: 2 }],
  ])('for %s', (_, value) => {
    deepStrictEqual(roundTrip(value), value);
  });

  test('for an invalid Date', () => {
    expect(roundTrip(new Date(Number.NaN)).getTime()).toBeNaN();
  });

  // https://github.com/kriszyp/msgpackr/pull/192
  test('for a __proto__ key, which stays an own key', () => {
    const received = roundTrip(JSON.parse('{"__proto__":{"admin":true}}'));
    expect(Object.entries(received)).toEqual([['__proto__', { admin: true }]]);
    expect(received.admin).toBeUndefined();
  });
});

describe('a value that would change is refused, by its path', () => {
  const cycle = {};
  cycle.self = cycle;
  test.each([
    [{ a: [1, { b() {} }] }, 'value.a[1].b: a function cannot be sent'],
    [{ 'x y': Symbol() }, 'value["x y"]: a symbol cannot be sent'],
    [{ list: Object.assign([], { 0: 1, 2: 3 }) }, 'value.list[1]: a hole in an array'],
    [{ list: Object.assign([1], { extra: 1 }) }, 'value.list.extra: a property added to an array'],
    [Object.assign(new Map(), { extra: 1 }), 'value.extra: a property added to an instance of Map'],
    [{ [Symbol('s')]: 1 }, 'value[Symbol(s)]: a property with a symbol key'],
    [new Map([['k', /x/]]), 'value.get("k"): an instance of RegExp cannot be sent'],
    [new Set([1, new Error()]), 'value[1]: an instance of Error'],
    [{ list: new (class Stack extends Array {})() }, 'value.list: an instance of Stack'],
    [{ box: new Box([Promise.resolve()]) }, 'value.box.content[0]: an instance of Promise'],
    [{ box: new (class Crate extends Box {})(1) }, 'value.box: an instance of Crate has no name'],
    [cycle, 'nested more than 128 deep, or it contains itself'],
  ])('pitfall 8, %#: %s', (value, message) => {
    const write = () => Parcel.obtain().writeValue(value, 'value');
    expect(write).toThrow(BadParcelableException);
    expect(write).toThrow(message);
  });

  test.each([
    ['writeInt', 2 ** 31, 'expected an int (a 32-bit integer), got 2147483648'],
    ['writeInt', 1.5, 'got 1.5'],
    ['writeByte', 128, 'expected a byte'],
    ['writeLong', 2n ** 63n, 'expected a long (a 64-bit bigint), got 9223372036854775808n'],
    ['writeLong', 1, 'expected a long'],
    ['writeString', undefined, 'expected a string, got undefined'],
    ['writeIntArray', [1, '2'], 'value[1]: expected an int'],
    ['writeStrongBinder', {}, 'expected a binder'],
  ])('%s(%s)', (write, value, message) => {
    expect(() => Parcel.obtain()[write](value)).toThrow(IllegalArgumentException);
    expect(() => Parcel.obtain()[write](value)).toThrow(message);
  });

  test('and the parcel stays as it was', () => {
    const parcel = parcelOf(1);
    expect(() => parcel.writeValue([new Binder(), new Uint8Array(MiB), [[() => {}]]])).toThrow(/a function/);
    expect(parcel).toEqual(parcelOf(1));
  });
});

test.each([10, MIN_BLOB_BYTES])('%i bytes are copied when written, and arrive with a buffer of their own', (length) => {
  const bytes = Buffer.alloc(length, 1);
  const parcel = parcelOf([bytes, bytes]);
  bytes.fill(2);
  const [first, second] = cross(parcel).readValue();
  first.fill(3);
  expect(second.equals(Buffer.alloc(length, 1))).toBe(true);
  expect([first.buffer.byteLength, second.buffer.byteLength]).toEqual([length, length]);
});

test.each([
  ['arrays', (inner) => [inner]],
  ['objects', (inner) => ({ inner })],
  ['maps', (inner) => new Map([[0, inner]])],
  ['parcelables', (inner) => new Box(inner)],
])('%s nest 128 deep and no deeper', (_, wrap) => {
  let value = new Uint8Array(MIN_BLOB_BYTES);
  for (let depth = 0; depth < 128; depth++) value = wrap(value);
  deepStrictEqual(roundTrip(value), value);
  expect(() => parcelOf(wrap(value))).toThrow(/nested more than 128 deep/);
});

describe('an oversize value', () => {
  let doubling = ['x'.repeat(1000)];
  for (let depth = 0; depth < 60; depth++) doubling = [doubling, doubling];

  // https://github.com/kriszyp/msgpackr/issues/132
  test.each([
    ['a string', 'x'.repeat(400 * MiB)],
    ['an array', new Array(2 ** 32 - 1)],
    ['a value that repeats its parts', doubling],
    ['a parcelable', new Box(new Uint8Array(17 * MiB))],
  ])('%s is never buffered, and the next parcel is whole', (_, value) => {
    const parcel = parcelOf(value);
    expect([parcel.values, parcel.blobs]).toEqual([[], []]);
    expect(() => cross(parcel)).toThrow(TransactionTooLargeException);
    expect(roundTrip('y'.repeat(100))).toBe('y'.repeat(100));
  });

  test('is not hidden by writeNoException', () => {
    const parcel = parcelOf(new Uint8Array(17 * MiB));
    parcel.writeNoException();
    expect(() => cross(parcel)).toThrow(TransactionTooLargeException);
  });
});

test('a parcelable of an unknown class is passed on with its binders and blobs', () => {
  const [before, inside] = [new Binder(), new Binder()];
  const sent = parcelOf(new Box([inside, new Uint8Array(MIN_BLOB_BYTES).fill(5)]));
  sent.values[0][1] = 'test.Unknown';
  const opaque = cross(sent).readValue();
  expect(opaque).toBeInstanceOf(OpaqueParcelable);

  const passedOn = parcelOf([before, new Uint8Array(MIN_BLOB_BYTES)]);
  passedOn.writeParcelable(opaque);
  const received = cross(passedOn);
  expect(received.readValue()[0]).toBe(before);
  const { content } = received.readTypedObject(Box.CREATOR);
  expect(content[0]).toBe(inside);
  expect(content[1][0]).toBe(5);
});

test('reading the wrong type, or past the end, says what the parcel holds', () => {
  const parcel = cross(parcelOf('text'));
  expect(() => parcel.readInt()).toThrow(/expected an int, but the parcel holds the string "text"/);
  expect(() => parcel.readString()).toThrow(/holds nothing more/);
});

test('any wire value is read, or refused with BadParcelableException', () => {
  const { wire } = fc.letrec((tie) => ({
    wire: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(null, true, -1, 0, 1, 2, 0.5, 1e20, 1n, 'ff', 'length', '__proto__', 'test.Box'),
      fc.uint8Array({ maxLength: 9 }),
      fc.tuple(fc.nat(14), fc.array(tie('wire'), { maxLength: 6 })).map(([tag, rest]) => [tag, ...rest]),
      fc.tuple(fc.constant(13), fc.constant('test.Box'), fc.tuple(tie('wire')), ...Array(4).fill(fc.nat(1))),
    ),
  }));
  const readers = Object.getOwnPropertyNames(Parcel.prototype).filter((name) => /^(read|create)[A-Z]/.test(name));
  const tables = { binders: [new Binder()], blobs: [new Uint8Array(MIN_BLOB_BYTES + 1)] };
  const reader = fc.oneof(fc.constant('readValue'), fc.constantFrom(...readers));
  const property = fc.property(wire, reader, (value, read) => {
    try {
      Object.assign(Parcel.obtain(), { values: [value], ...tables })[read](Box.CREATOR);
    } catch (error) {
      if (!(error instanceof BadParcelableException)) throw error;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 4000 });
});

test.each([
  ['writeBooleanArray', 'createBooleanArray', [true, false], [true, 1]],
  ['writeLongArray', 'createLongArray', [2n ** 63n - 1n, 0n], [0n, 1]],
  ['writeDoubleArray', 'createDoubleArray', [-0, Number.NaN], [0, '1']],
  ['writeFloatArray', 'createFloatArray', [0.1], [0, null]],
  ['writeStringList', 'createStringArrayList', ['a', '\ud800'], ['a', 1]],
  ['writeTypedArray', 'createTypedArray', [new Box(1), null], [new Box(1), {}]],
  ['writeTypedList', 'createTypedArrayList', [new Box(new Binder())], [null, undefined]],
])('%s carries a list or null to %s, and names a wrong element', (write, read, good, bad) => {
  const parcel = Parcel.obtain();
  parcel[write](good);
  expect(() => parcel[write](bad)).toThrow('value[1]: expected');
  parcel[write](null);
  const received = cross(parcel);
  deepStrictEqual([received[read](Box.CREATOR), received[read](Box.CREATOR)], [good, null]);
});

test('writeBundle carries a Bundle or null, and nothing else', () => {
  const parcel = Parcel.obtain();
  parcel.writeBundle(new Bundle({ a: 1 }));
  expect(() => parcel.writeBundle(new Box(1))).toThrow('expected a Bundle');
  parcel.writeBundle(null);
  const received = cross(parcel);
  deepStrictEqual([received.readBundle(), received.readBundle()], [new Bundle({ a: 1 }), null]);
});
