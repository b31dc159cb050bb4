import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineSplitter, MAX_LINE_LENGTH } from '../../src/os/line-splitter.ts';

function split(text, chunkBytes) {
  const lines = [];
  const splitter = new LineSplitter((line) => lines.push(line));
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += chunkBytes) splitter.write(bytes.subarray(at, at + chunkBytes));
  splitter.end();
  return lines;
}

test('lines are the same wherever the chunks are cut', () => {
  const lines = fc.array(fc.string({ unit: 'grapheme' }));
  const property = fc.property(
    lines,
    fc.constantFrom('\n', '\r\n'),
    fc.integer({ min: 1, max: 9 }),
    (sent, end, size) => {
      expect(split([...sent, 'last'].join(end), size)).toEqual([...sent, 'last']);
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each([1000, 1_000_000])('a long line comes in bounded pieces of whole characters (chunks of %i)', (size) => {
  const line = `x${'😀'.repeat(MAX_LINE_LENGTH * 2)}`;
  const pieces = split(`${line}\n`, size);
  expect(pieces.join('')).toBe(line);
  expect(pieces.filter((piece) => piece.length > MAX_LINE_LENGTH || !piece.isWellFormed())).toEqual([]);
});
