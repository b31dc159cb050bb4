import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_WIRE_DEPTH, MiB } from '../../src/wire/limits.ts';
import { pack, unpack } from '../../src/wire/msgpack.ts';

function bytesOf(values) {
  const packed = pack(values);
  return new Uint8Array(packed.subarray(packed.start, packed.end));
}

const read = (bytes) => unpack(Uint8Array.from(bytes), 0, bytes.length);

function isWireValue(value) {
  if (Array.isArray(value)) return value.every(isWireValue);
  return value === null || value instanceof Uint8Array || /^(boolean|number|bigint|string)$/.test(typeof value);
}

test.each([
  ['a map', [0x91, 0x81, 0xa1, 0x61, 0x01]],
  ["msgpackr's undefined", [0x91, 0xd4, 0x00, 0x00]],
  // https://github.com/kriszyp/msgpackr/issues/34
  ['a record definition', [0x91, 0xd4, 0x72, 0x40, 0x91, 0xa1, 0x61, 0x01]],
  ['a timestamp', [0x91, 0xd6, 0xff, 0, 0, 0, 0]],
  ['the unused marker', [0x91, 0xc1]],
  ['an array of four billion', [0xdd, 0xff, 0xff, 0xff, 0xff, 0x01]],
  ['a string longer than the body', [0x91, 0xdb, 0xff, 0xff, 0xff, 0xff]],
  ['bytes left over', [0x90, 0x01]],
  ['no array', [0x01]],
])('a body with %s is refused', (_, bytes) => {
  expect(read(bytes)).toBeNull();
});

test('nesting is refused past the limit, without recursion', () => {
  const nested = (depth) => [...new Uint8Array(depth - 1).fill(0x91), 0x90];
  expect(read(nested(MAX_WIRE_DEPTH))).not.toBeNull();
  expect(read(nested(MAX_WIRE_DEPTH + 1))).toBeNull();
  expect(read(nested(100_000))).toBeNull();
});

const SAMPLE = [
  1,
  -200,
  1.5,
  2n ** 40n,
  'é'.repeat(40),
  'abc',
  Uint8Array.of(1, 2),
  [null, [true]],
  Array(17).fill(70_000),
];

test('a body that is cut short never reads the bytes behind it', () => {
  const bytes = bytesOf(SAMPLE);
  expect(unpack(bytes, 0, bytes.length)).toEqual(SAMPLE);
  for (let end = 1; end < bytes.length; end++) expect(unpack(bytes, 0, end)).toBeNull();
});

test('a damaged body gives wire values or null, and leaves the next one alone', () => {
  const sample = bytesOf(SAMPLE);
  const outcomes = { accepted: 0, refused: 0 };
  const damage = fc.array(fc.tuple(fc.nat(sample.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(damage, (changes) => {
    const bytes = sample.slice();
    for (const [at, byte] of changes) bytes[at] = byte;
    const values = read(bytes);
    outcomes[values === null ? 'refused' : 'accepted']++;
    return isWireValue(values) && read([0x91, 0x45])[0] === 0x45;
  });
  fc.assert(property, { seed: 3, numRuns: 5000 });
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(500);
});

// https://github.com/anomalyco/opencode/pull/49696
test('neither direction keeps the memory of a large body', async () => {
  const buffers = (() => {
    const values = ['x'.repeat(4 * MiB)];
    const written = pack(values).buffer;
    const bytes = bytesOf(values);
    expect(unpack(bytes, 0, bytes.length)[0]).toHaveLength(4 * MiB);
    return [new WeakRef(written), new WeakRef(bytes.buffer)];
  })();
  await new Promise(setImmediate);
  globalThis.gc();
  expect(buffers.map((buffer) => buffer.deref()?.byteLength)).toEqual([undefined, undefined]);
});
