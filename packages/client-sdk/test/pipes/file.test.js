import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { IOException, ParcelFileDescriptor, UnsupportedOperationException } from '../../src/index.ts';
import { canListOpenFiles, collectUntil, isOpen } from './support.js';

const { open, MODE_READ_ONLY, MODE_WRITE_ONLY, MODE_READ_WRITE, MODE_CREATE, MODE_TRUNCATE, MODE_APPEND } =
  ParcelFileDescriptor;
const folder = await realpath(await mkdtemp(join(tmpdir(), 'nodebinder-pipes-')));
afterAll(() => rm(folder, { recursive: true }));

let files = 0;
async function fileOf(contents) {
  const path = join(folder, `file-${files++}`);
  await writeFile(path, contents);
  return path;
}

test.each([0, 10, 3_000_000])('a file of %i bytes is read whole, even once it is deleted', async (size) => {
  const contents = randomBytes(size);
  const path = await fileOf(contents);
  const file = await open(path, MODE_READ_ONLY);
  await rm(path);
  expect(file.getStatSize()).toBe(size);
  expect((await buffer(file.createReadStream())).equals(contents)).toBe(true);
});

test.each([
  ['over the start', 0, 'new text'],
  ['in place of the contents', MODE_TRUNCATE, 'new'],
  ['at the end', MODE_APPEND, 'old textnew'],
])('a writer that has finished has written %s', async (_, flag, expected) => {
  const path = await fileOf('old text');
  await pipeline(['new'], (await open(path, MODE_WRITE_ONLY | flag)).createWriteStream());
  expect(await readFile(path, 'utf8')).toBe(expected);
});

test('a file is made only with MODE_CREATE', async () => {
  const path = join(folder, 'made');
  await expect(open(path, MODE_WRITE_ONLY)).rejects.toMatchObject({ code: 'ENOENT' });
  await (await open(path, MODE_WRITE_ONLY | MODE_CREATE)).close();
  expect(await readFile(path, 'utf8')).toBe('');
});

test.skipIf(!existsSync('/dev/full'))('a full disk fails the writer, even of a few bytes', async () => {
  const file = await open('/dev/full', MODE_WRITE_ONLY);
  const failure = await pipeline(['few'], file.createWriteStream()).catch((error) => error);
  expect(failure).toBeInstanceOf(IOException);
  expect([failure.message, file.getStatSize()]).toEqual([expect.stringContaining('ENOSPC'), -1]);
});

test('a directory or a wrong mode is refused, and the file is left as it was', async () => {
  const path = await fileOf('kept');
  await expect(open(folder)).rejects.toThrow(/is a directory/);
  await expect(open(path, MODE_READ_WRITE | MODE_TRUNCATE)).rejects.toThrow(UnsupportedOperationException);
  for (const mode of ['w', 0, MODE_TRUNCATE, MODE_READ_ONLY | MODE_TRUNCATE]) {
    await expect(open(path, mode)).rejects.toThrow(/The mode is MODE_READ_ONLY, or/);
  }
  expect(await readFile(path, 'utf8')).toBe('kept');
});

describe.skipIf(!canListOpenFiles).each([
  ['reading', MODE_READ_ONLY, 'createReadStream'],
  ['writing', MODE_WRITE_ONLY, 'createWriteStream'],
])('a file opened for %s is closed', (_, mode, createStream) => {
  test.each([
    ['with its descriptor', (file) => file.close()],
    ['with its stream', (file) => void file[createStream]().destroy()],
    ['when its descriptor is collected', () => {}],
    ['when its stream is collected', (file) => void file[createStream]()],
  ])('%s', async (title, leave) => {
    const path = await fileOf(Buffer.alloc(4_000_000));
    const kept = [];
    await open(path, mode).then((file) => {
      expect(isOpen(path)).toBe(true);
      if (!title.includes('collected')) kept.push(file);
      return leave(file);
    });
    await collectUntil(vi.waitUntil(() => !isOpen(path), { timeout: 30_000, interval: 5 }));
    await kept[0]?.close();
  });
});
