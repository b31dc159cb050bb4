import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameKind, HEADER_BYTES, ProtocolError } from '../../src/wire/frame.ts';
import { FrameReader } from '../../src/wire/frame-reader.ts';
import { FrameWriter } from '../../src/wire/frame-writer.ts';
import { MIN_BLOB_BYTES, MiB } from '../../src/wire/limits.ts';
import { copyFrame, feed, frameBytes, writeFrame } from './frames.js';

const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const secret = fc.maxSafeNat();
const patterned = (length, step = 7) => new Uint8Array(length).map((_, index) => index * step + (index >> 8));
const large = fc
  .tuple(fc.integer({ min: MIN_BLOB_BYTES, max: 150_000 }), fc.nat(255))
  .map((args) => patterned(...args));
const frames = fc.record({
  kind: fc.constantFrom(...Object.values(FrameKind).filter((kind) => kind !== FrameKind.Blob)),
  id: u32,
  address: fc.record({ node: u32, secret }),
  code: u32,
  token: fc.integer(),
  body: fc.oneof({ arbitrary: fc.uint8Array({ maxLength: 100, size: 'max' }), weight: 6 }, large),
  references: fc.array(fc.record({ owner: u32, node: u32, secret, pin: u32 }), { maxLength: 3 }),
  blobs: fc.oneof({ arbitrary: fc.constant([]), weight: 6 }, fc.array(large, { maxLength: 2 })),
});

// Comparing bytes one by one with toEqual is slow.
const text = (bytes) => Buffer.from(bytes).toString('base64');
const comparable = (frame) => ({ ...frame, body: text(frame.body), blobs: frame.blobs.map(text) });

function reading(limit = MiB) {
  const seen = [];
  return { seen, reader: new FrameReader(limit, (frame) => seen.push(copyFrame(frame))) };
}

function header(kind, length, referenceCount = 0) {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeUInt32LE(length, 0);
  bytes.writeUInt32LE(kind + referenceCount * 256, 4);
  return bytes;
}

test('any frames arrive whole and in order, however the stream is cut and whatever other links read meanwhile', () => {
  const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 200_000 })));
  const noise = frameBytes({ kind: FrameKind.Call, body: patterned(300) });
  const property = fc.property(fc.array(frames, { maxLength: 6 }), cuts, (sent, sizes) => {
    const writer = new FrameWriter();
    for (const frame of sent) writeFrame(writer, frame);
    let rest = Buffer.concat(writer.take());
    const { reader, seen } = reading();
    const other = reading().reader;
    for (const size of [...sizes, Infinity]) {
      feed(reader, rest.subarray(0, size));
      feed(other, noise);
      rest = rest.subarray(size);
    }
    expect(seen.map(comparable)).toEqual(sent.map(comparable));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a stream may be split at every single byte', () => {
  const sent = [
    { kind: FrameKind.Call, id: 1, body: patterned(70), references: [{ owner: 1, node: 2, secret: 3, pin: 4 }] },
    { kind: FrameKind.Cancel, id: 1 },
    { kind: FrameKind.Oneway, body: patterned(3), blobs: [patterned(MIN_BLOB_BYTES)] },
    { kind: FrameKind.Release, code: 9 },
  ].map(frameBytes);
  const stream = Buffer.concat(sent);
  const splits = [[...stream].map((byte) => Uint8Array.of(byte))];
  for (let at = 1; at < 250; at++) {
    for (const cut of [at, stream.length - at]) splits.push([stream.subarray(0, cut), stream.subarray(cut)]);
  }
  for (const pieces of splits) {
    const { reader, seen } = reading();
    for (const piece of pieces) feed(reader, piece);
    expect(seen.map(frameBytes).map(text)).toEqual(sent.map(text));
  }
});

// https://github.com/kriszyp/msgpackr/pull/183
test.each([
  ['over the limit', header(FrameKind.Call, HEADER_BYTES + MiB + 1), /1048577 bytes, over the limit of 1048576/],
  ['of 4 GiB', header(FrameKind.Blob, 2 ** 32 - 1), /over the limit/],
  ['shorter than a header', header(FrameKind.Call, HEADER_BYTES - 1), /too short/],
  ['too short for its references', header(FrameKind.Call, HEADER_BYTES + 39, 2), /too short/],
  ['with a tiny blob', header(FrameKind.Blob, HEADER_BYTES + 1), /too short/],
  ['of kind 0', header(0, HEADER_BYTES), /unknown kind 0/],
  ['of kind 200', header(200, HEADER_BYTES), /unknown kind 200/],
])('a frame %s is refused on its header alone', (_, bytes, message) => {
  expect(() => feed(reading().reader, bytes)).toThrow(message);
  const { reader } = reading();
  feed(reader, bytes.subarray(0, 5));
  expect(() => feed(reader, bytes.subarray(5))).toThrow(ProtocolError);
});

test('blobs count toward the limit of the frame behind them, and of no later one', () => {
  const half = new Uint8Array(MiB / 2);
  const full = frameBytes({ kind: FrameKind.Call, blobs: [half, half] });
  const { reader, seen } = reading();
  feed(reader, Buffer.concat([full, full]));
  expect(seen).toHaveLength(2);
  expect(() => feed(reader, frameBytes({ kind: FrameKind.Call, blobs: [half, half], body: [1] }))).toThrow(/limit/);
});

test('a damaged stream gives frames within the limit, or a ProtocolError', () => {
  const stream = Buffer.concat([1, 2, 3].map((kind) => frameBytes({ kind, body: patterned(10 * kind) })));
  let refused = 0;
  const damage = fc.array(fc.tuple(fc.nat(stream.length - 1), fc.nat(255)), { minLength: 1 });
  const property = fc.property(damage, (changes) => {
    const bytes = Uint8Array.from(stream);
    for (const [at, byte] of changes) bytes[at] = byte;
    const { reader, seen } = reading(100);
    try {
      feed(reader, bytes);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      refused++;
    }
    return seen.every(({ body, references }) => body.length + 20 * references.length <= 100);
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
  expect(refused).toBeGreaterThan(100);
});

test('frames that were taken stay as they are until the writer is rewound', () => {
  const writer = new FrameWriter();
  const first = { kind: FrameKind.Call, id: 1, body: patterned(100) };
  writeFrame(writer, first);
  const [chunk] = writer.take();
  for (let id = 2; id < 1000; id++) writeFrame(writer, { kind: FrameKind.Call, id, body: patterned(100, id) });
  expect(text(chunk)).toBe(text(frameBytes(first)));
});
