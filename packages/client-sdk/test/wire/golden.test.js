// These bytes are protocol 1, as docs/protocol.md describes it. Changing any of them needs a new PROTOCOL_VERSION.
import { expect, test } from 'vitest';
import { Status, writeFailure } from '../../src/binder/replies.ts';
import * as sdk from '../../src/index.ts';
import { interfaceToken } from '../../src/parcel/interface-token.ts';
import { PROTOCOL_VERSION } from '../../src/system/session-protocol.ts';
import { FrameKind } from '../../src/wire/frame.ts';
import { MiB } from '../../src/wire/limits.ts';
import { pack } from '../../src/wire/msgpack.ts';
import { parcelOf } from '../binder/network.js';
import { frameBytes } from './frames.js';

const hex = (spaced) => spaced.replace(/\s/g, '');

function body({ values }) {
  const packed = pack(values);
  return Buffer.from(packed.subarray(packed.start, packed.end)).toString('hex');
}

class Point {
  static CREATOR = { createFromParcel: () => new Point() };
  constructor(binder) {
    this.binder = binder;
  }
  writeToParcel(dest) {
    dest.writeInt(7);
    if (this.binder) dest.writeStrongBinder(this.binder);
  }
}
sdk.registerParcelable('P', Point);

test('the version, the frame kinds and the reply statuses keep their numbers', () => {
  expect(PROTOCOL_VERSION).toBe(1);
  expect(FrameKind).toMatchObject({ Call: 1, Oneway: 2, Reply: 3, Blob: 4, Cancel: 5, Credit: 6 });
  expect(FrameKind).toMatchObject({ Acquire: 7, Acquired: 8, Unpin: 9, Release: 10, Hello: 11, Welcome: 12 });
  expect(Status).toEqual({ Ok: 0, UnknownCode: 1, Threw: 2, NoSuchObject: 3, TooLarge: 4, QueueFull: 5 });
});

test('a frame is its header, its references and its body', () => {
  const bytes = frameBytes({
    kind: FrameKind.Call,
    id: 0x0102,
    address: { node: 3, secret: 2 ** 53 - 1 },
    code: 4,
    token: -2,
    references: [{ owner: 5, node: 6, secret: 1, pin: 7 }],
    body: [0x92, 1, 2],
  });
  expect(bytes.toString('hex')).toBe(
    hex(`37000000 01 010000 02010000 03000000 ffffffffffff3f43 04000000 feffffff
         05000000 06000000 000000000000f03f 07000000
         920102`),
  );
});

test('a blob is a frame of its own, in front of the one that refers to it', () => {
  const bytes = frameBytes({ kind: FrameKind.Oneway, blobs: [new Uint8Array(0x4000).fill(0xab)] });
  const zeros = '00'.repeat(27);
  expect(bytes.toString('hex')).toBe(`2040000004${zeros}${'ab'.repeat(0x4000)}2000000002${zeros}`);
});

test('an interface token is the 32-bit FNV-1a hash of the descriptor', () => {
  expect(['', 'a', 'foobar'].map((text) => interfaceToken(text) >>> 0)).toEqual([0x811c9dc5, 0xe40c292c, 0xbf9cf968]);
});

test.each([
  ['null', null, 'c0'],
  ['true', true, 'c3'],
  ['an integer', 300, 'cd 012c'],
  ['a fraction', 1.5, 'cb 3ff8000000000000'],
  ['a long', -2n, 'd3 fffffffffffffffe'],
  ['a string', 'hé', 'a3 68c3a9'],
  ['undefined', undefined, '91 00'],
  ['-0', -0, '91 01'],
  ['a lone surrogate', '\ud800', '92 02 c402 00d8'],
  ['large bytes', new Uint8Array(0x4000), '93 0c 02 92 03 00'],
  ['a binder', new sdk.Binder(), '92 04 00'],
  ['a huge bigint', -(2n ** 64n), `93 05 c3 b1 31${'30'.repeat(16)}`],
  ['an array', [1, 2], '93 06 01 02'],
  ['an object', { a: 1 }, '93 07 a161 01'],
  ['an object with no prototype', Object.create(null), '91 08'],
  ['a Map', new Map([[1, 2]]), '93 09 01 02'],
  ['a Set', new Set([1]), '92 0a 01'],
  ['a Date', new Date(5), '92 0b 05'],
  ['a Buffer', Buffer.of(9), '93 0c 01 c401 09'],
  ['a parcelable', new Point(), '93 0d a150 91 07'],
  ['a parcelable with a binder', new Point(new sdk.Binder()), '97 0d a150 92 07 920400 00 01 00 00'],
])('writeValue spells %s', (_, value, bytes) => {
  expect(body(parcelOf(value))).toBe(hex(`91 ${bytes}`));
});

test('binary kinds keep their numbers', () => {
  const views = [Uint8Array, Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
  views.push(Float32Array, Float64Array, BigInt64Array, BigUint64Array, DataView);
  const values = [new ArrayBuffer(0), Buffer.alloc(0), ...views.map((View) => new View(new ArrayBuffer(0)))];
  expect(values.map((value) => parcelOf(value).values[0][1])).toEqual([...values.keys()]);
});

test('typed values carry no tag', () => {
  const parcel = sdk.Parcel.obtain();
  parcel.writeIntArray([1, -1]);
  parcel.writeByteArray(Uint8Array.of(2));
  parcel.writeTypedObject(new Point());
  expect(body(parcel)).toBe(hex('93  92 01 ff  c401 02  93 0d c0 91 07'));
});

test("a failure is Android's exception code, the name, the message and the service's code", () => {
  const failure = Object.assign(new sdk.ServiceSpecificException(9, 'm'), { name: 'n' });
  expect(body(writeFailure(failure, MiB))).toBe(hex('94 f8 a16e a16d 09'));
  const types = [sdk.SecurityException, sdk.BadParcelableException, sdk.IllegalArgumentException];
  types.push(sdk.NullPointerException, sdk.IllegalStateException, sdk.NetworkOnMainThreadException);
  types.push(sdk.UnsupportedOperationException, sdk.RemoteException);
  const codes = types.map((Exception) => writeFailure(new Exception(), MiB).readInt());
  expect(codes).toEqual([-1, -2, -3, -4, -5, -6, -7, -128]);
});
