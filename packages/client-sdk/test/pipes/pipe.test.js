import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Binder,
  Bundle,
  DeadObjectException,
  IllegalArgumentException,
  IllegalStateException,
  IOException,
  Parcel,
  ParcelFileDescriptor,
} from '../../src/index.ts';
import { collectUntil } from './support.js';

const KiB = 1024;
const { createPipe, from } = ParcelFileDescriptor;

function openPipe() {
  const [read, write] = createPipe();
  return [read.createReadStream(), write.createWriteStream()];
}

function copyOf(descriptor) {
  const parcel = Parcel.obtain();
  parcel.writeValue(new Bundle().putParcelable('end', descriptor));
  return parcel.readValue().getParcelable('end', ParcelFileDescriptor);
}

describe('data', () => {
  test('bytes arrive whole and in order, whatever the sizes of the writes and whenever the reader opens', async () => {
    const data = randomBytes(8 * KiB * KiB);
    const size = fc.oneof(fc.nat(100), fc.constantFrom(16 * KiB, 64 * KiB, 64 * KiB + 1, 256 * KiB), fc.nat(600 * KiB));
    const property = fc.asyncProperty(fc.array(size), fc.nat(12), fc.boolean(), async (sizes, opensAfter, pauses) => {
      const [read, write] = createPipe();
      const writer = write.createWriteStream();
      const reading = (async () => {
        for (let turn = 0; turn < opensAfter; turn++) await nextTurn();
        return buffer(read.createReadStream());
      })();
      let at = 0;
      for (const bytes of sizes) {
        writer.write(data.subarray(at, at + bytes));
        at += bytes;
        if (pauses) await nextTurn();
      }
      await write.close();
      expect((await reading).equals(data.subarray(0, at))).toBe(true);
    });
    await fc.assert(property, { seed: 1 });
  });

  test('a writer finishes 64 KiB before there is a reader, and may reuse its buffer', async () => {
    const [read, write] = ParcelFileDescriptor.createReliablePipe();
    const writer = write.createWriteStream();
    const bytes = Buffer.alloc(32 * KiB, 'a');
    await new Promise((resolve) => writer.write(bytes, resolve));
    await finished(writer.end(bytes.fill('b')));
    expect(await text(read.createReadStream())).toBe('a'.repeat(32 * KiB) + 'b'.repeat(32 * KiB));
  });

  test('a reader that does not read stops the source', async () => {
    let made = 0;
    function* endless() {
      for (; ; made += 64 * KiB) yield Buffer.alloc(64 * KiB);
    }
    const reader = from(endless()).createReadStream();
    await once(reader, 'readable');
    for (let turn = 0; turn < 20; turn++) await nextTurn();
    expect(made).toBeLessThan(2 * KiB * KiB);
    reader.destroy();
  });

  test.each([
    ['a string', () => 'héllo'],
    ['bytes', () => new TextEncoder().encode('héllo')],
    ['an array', () => ['hé', Buffer.from('llo')]],
    ['a Readable', () => new PassThrough().end('héllo')],
    ['a web stream', () => new Blob(['héllo']).stream()],
  ])('from takes %s', async (_, source) => {
    expect(await text(from(source()).createReadStream())).toBe('héllo');
  });

  test('both ends travel in a Bundle, and closing the copies that were sent does not touch them', async () => {
    const ends = createPipe();
    const [read, write] = ends.map(copyOf);
    await Promise.all(ends.map((end) => end.close()));
    write.createWriteStream().end('hello');
    expect([await text(read.createReadStream()), read.getStatSize()]).toEqual(['hello', -1]);
  });
});

describe('closing', () => {
  test('closing a write end that was never opened is an empty stream, and twice is harmless', async () => {
    const [read, write] = createPipe();
    await write.close();
    await write.closeWithError('too late');
    expect(await text(read.createReadStream())).toBe('');
  });

  describe.each(['before', 'after'])('%s it is opened', (when) => {
    test('closeWithError on the write end fails the reader with its message', async () => {
      const [read, write] = createPipe();
      if (when === 'after') write.createWriteStream().write('part');
      await write.closeWithError('disk on fire');
      const failure = await text(read.createReadStream()).catch((error) => error);
      expect(failure).toBeInstanceOf(IOException);
      expect(failure.message).toBe('The write end of the pipe was closed with an error: disk on fire');
    });

    test('closing the read end fails the writer', async () => {
      const [read, write] = createPipe();
      if (when === 'after') read.createReadStream();
      await read.close();
      write.createWriteStream().write('unwanted');
      await expect(write.close()).rejects.toThrow('The read end of the pipe was closed before the end of the data.');
    });
  });

  test('a writer that is destroyed without an error is still no clean end', async () => {
    const [reader, writer] = openPipe();
    writer.write('part');
    await once(reader, 'readable');
    writer.destroy();
    await expect(text(reader)).rejects.toThrow(IOException);
  });

  test('a reader that leaves fails a writer that waits for room, and one that is idle', async () => {
    for (const bytes of [4 * KiB * KiB, 1]) {
      const [reader, writer] = openPipe();
      const written = new Promise((resolve) => writer.write(Buffer.alloc(bytes), resolve));
      await once(reader, 'readable');
      reader.on('error', () => {}).destroy(new Error('seen enough'));
      await expect(finished(writer)).rejects.toThrow(/read end .* with an error: seen enough/);
      await written;
    }
  });

  test('a source that fails, or yields what is not bytes, fails the reader', async () => {
    async function* failing() {
      yield 'part';
      throw new Error('no more');
    }
    await expect(text(from(failing()).createReadStream())).rejects.toThrow(/with an error: no more/);
    await expect(text(from(Readable.from([{}])).createReadStream())).rejects.toThrow(
      /bytes and strings, not an object/,
    );
  });

  test('a source is destroyed when its descriptor is disposed of', async () => {
    const source = new PassThrough();
    const outcome = finished(source).catch((error) => error);
    await from(source)[Symbol.asyncDispose]();
    expect(await outcome).toBeInstanceOf(IOException);
  });
});

describe('an end that is garbage-collected', () => {
  const ways = {
    unopened: () => {},
    'in a parcel': (end) => void Parcel.obtain().writeValue(end),
    opened: (end, side) => void (side === 0 ? end.createReadStream() : end.createWriteStream().write('part')),
  };

  function keepOne(dropped, way) {
    const ends = createPipe();
    ways[way](ends[dropped], dropped);
    return ends[1 - dropped];
  }

  test.each(Object.keys(ways))('%s fails the writer', async (way) => {
    const writing = pipeline([Buffer.alloc(4 * KiB * KiB)], keepOne(0, way).createWriteStream());
    await expect(collectUntil(writing)).rejects.toThrow(DeadObjectException);
  });

  test.each(Object.keys(ways))('%s fails the reader', async (way) => {
    await expect(collectUntil(text(keepOne(1, way).createReadStream()))).rejects.toThrow(DeadObjectException);
  });

  test('is not one that only its listeners wait for', async () => {
    const source = new PassThrough();
    const reading = text(from(source).createReadStream());
    for (const word of ['one ', 'two']) {
      await collectUntil(nextTurn().then(nextTurn));
      source.write(word);
    }
    source.end();
    expect(await reading).toBe('one two');
  });
});

describe('mistakes', () => {
  test('an end is used once, in its own direction', async () => {
    const [read, write] = createPipe();
    expect(() => read.createWriteStream()).toThrow(/This is the read end. Call createReadStream/);
    const twin = copyOf(read);
    const reader = read.createReadStream();
    expect(() => read.createReadStream()).toThrow(IllegalStateException);
    expect(() => copyOf(read)).toThrow(/already has a stream, so it cannot be sent/);
    await expect(text(twin.createReadStream())).rejects.toThrow(/already opened or closed/);
    await write.close();
    expect(() => copyOf(write)).toThrow(/is closed, so it cannot be sent/);
    expect(await text(reader)).toBe('');
  });

  test('a second opener that gives up does not disturb the first', async () => {
    const [read, write] = createPipe();
    const twin = copyOf(read);
    const reading = text(read.createReadStream());
    twin.createReadStream().destroy();
    await nextTurn();
    write.createWriteStream().end('hello');
    expect(await reading).toBe('hello');
  });

  test('what is not a descriptor fails at once, and says what to use', async () => {
    expect(() => from(3)).toThrow(/takes a Readable, an iterable, bytes or a string, not 3/);
    expect(() => new ParcelFileDescriptor(3)).toThrow(/createPipe, open or from/);
    expect(() => Parcel.obtain().writeValue(new PassThrough())).toThrow(
      /PassThrough cannot be sent.*ParcelFileDescriptor/,
    );
    await expect(createPipe()[0].closeWithError()).rejects.toThrow(IllegalArgumentException);
    const parcel = Parcel.obtain();
    for (const value of [false, -1, new Binder()]) parcel.writeValue(value);
    expect(() => ParcelFileDescriptor.CREATOR.createFromParcel(parcel)).toThrow(/expected an end of a pipe/);
  });
});
