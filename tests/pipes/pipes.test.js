import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { DeadObjectException, Message, ParcelFileDescriptor } from 'nodebinder';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { mustCompile, scratchFolder } from '../aidl/support.js';
import { intentFor, openSystem } from '../support/system.js';
import { app, bindPeers } from './app.js';

const MiB = 1024 * 1024;
const { createPipe, from, MODE_CREATE, MODE_READ_ONLY, MODE_WRITE_ONLY } = ParcelFileDescriptor;

let system;
beforeAll(async () => {
  system = await openSystem({ apps: [app] });
});
afterAll(() => system.close());

async function peers(...names) {
  const context = await system.connect();
  onTestFinished(() => context.close());
  return bindPeers(system, context, ...names);
}

const failureOf = (work) => work.catch((error) => error);

test('1 GiB reaches a slow reader intact, with under 150 MB resident in either process', async ({ annotate }) => {
  const [writer, reader] = await peers('A', 'B');
  await reader.service.keep(await writer.service.generate(1024 * MiB));
  const { read, furthestBehind } = await reader.service.readSlowly(writer.binder);
  expect(read.bytes).toBe(1024 * MiB);
  expect(read).toEqual(await writer.service.made());
  expect(furthestBehind).toBeLessThan(4 * MiB);

  const peaks = await Promise.all([writer, reader].map(({ service }) => service.peakResidentBytes()));
  await annotate(`Peak resident MB of writer and reader: ${peaks.map((bytes) => Math.round(bytes / 1e6)).join(', ')}`);
  expect(Math.max(...peaks)).toBeLessThan(150e6);
});

test('a file that another process opened can be written and read', async () => {
  const [{ service }] = await peers('A');
  const [path, data] = [join(system.appDirs[0], 'data'), randomBytes(3 * MiB)];
  await pipeline([data], (await service.open(path, MODE_WRITE_ONLY | MODE_CREATE)).createWriteStream());
  expect((await readFile(path)).equals(data)).toBe(true);

  await writeFile(path, data.reverse());
  const file = await service.open(path, MODE_READ_ONLY);
  expect(file.getStatSize()).toBe(data.length);
  expect((await buffer(file.createReadStream())).equals(data)).toBe(true);
});

test('both ends travel in a Message, as its obj and in its Bundle', async () => {
  const [{ service }] = await peers('A');
  const data = randomBytes(2 * MiB);
  const [read, write] = createPipe();
  const message = Message.obtain(null, 1, from(data));
  message.getData().putParcelable('out', write);
  await (await service.messenger()).send(message);
  await write.close();
  expect((await buffer(read.createReadStream())).equals(data)).toBe(true);
});

test('an end travels through the daemon in an Intent', async () => {
  const context = await system.connect();
  onTestFinished(() => context.close());
  const [read, write] = createPipe();
  await context.startService(intentFor(app.package, 'A').putExtra('out', write));
  await write.close();
  expect(await text(read.createReadStream())).toBe('started');
});

test('an end is an argument and a result of an AIDL method', async () => {
  const [{ service }] = await peers('A');
  const out = scratchFolder();
  const input = join(out, 'IShouter.aidl');
  await writeFile(input, 'interface IShouter { ParcelFileDescriptor shout(in ParcelFileDescriptor words); }');
  await mustCompile({ inputs: [input], out, js: true });
  const stubsUrl = pathToFileURL(join(out, 'IShouter.js')).href;
  const { IShouter } = await import(stubsUrl);
  class Shouter extends IShouter.Stub {
    shout(words) {
      return from(words.createReadStream().map((chunk) => String(chunk).toUpperCase()));
    }
  }
  expect(await service.shoutThrough(stubsUrl, new Shouter(), ['one ', 'two'])).toBe('ONE TWO');
});

describe('a death', () => {
  test.each(['opened', 'unopened'])('of a writer that has its end %s is an error for the reader', async (state) => {
    const [writer] = await peers('A');
    const [read, write] = createPipe();
    const reader = read.createReadStream();
    await writer.service.keep(write);
    if (state === 'opened') await Promise.all([writer.service.write('part'), once(reader, 'readable')]);
    const failure = failureOf(text(reader));
    await writer.kill();
    expect(await failure).toBeInstanceOf(DeadObjectException);
  });

  test.each(['opened', 'unopened'])('of a reader that has its end %s destroys the source', async (state) => {
    const [reader] = await peers('A');
    const source = new PassThrough();
    const failure = failureOf(finished(source));
    await reader.service.keep(from(source));
    source.write('part');
    if (state === 'opened') expect(await reader.service.readOnce()).toBe('part');
    await reader.kill();
    expect(await failure).toBeInstanceOf(DeadObjectException);
  });

  test('of the maker before both ends are open is an error for each', async () => {
    const [maker] = await peers('A');
    const [read, write] = await maker.service.createPipe();
    const failure = failureOf(text(read.createReadStream()));
    await maker.kill();
    expect(await failure).toBeInstanceOf(DeadObjectException);
    await expect(pipeline(['late'], write.createWriteStream())).rejects.toThrow(DeadObjectException);
  });

  test('of a writer that has finished loses nothing', async () => {
    const [writer] = await peers('A');
    const [read, write] = createPipe();
    const reader = read.createReadStream();
    await writer.service.keep(write);
    await expect(writer.service.writeAndExit(300_000)).rejects.toThrow(DeadObjectException);
    expect(await buffer(reader)).toHaveLength(300_000);
  });

  test('of the process that passed an end on does not matter, even before the end is opened', async () => {
    const [middle, reader] = await peers('B', 'C');
    const [read, write] = createPipe();
    await middle.service.keep(read);
    await middle.service.passTo(reader.binder);
    await middle.kill();
    write.createWriteStream().end('hello');
    expect(await reader.service.readAll()).toBe('hello');
  });

  test('of the last holder is noticed although the process that passed the end on lives', async () => {
    const [middle, writer] = await peers('B', 'A');
    const [read, write] = createPipe();
    const failure = failureOf(text(read.createReadStream()));
    await middle.service.keep(write);
    await middle.service.passTo(writer.binder);
    await writer.kill();
    expect(await failure).toBeInstanceOf(DeadObjectException);
  });

  test('of the maker does not matter once both ends are open', async () => {
    const [maker] = await peers('B');
    const [reader] = await peers('A');
    const [read, write] = await maker.service.createPipe();
    await reader.service.keep(read);
    const writer = write.createWriteStream();
    writer.write('before');
    expect(await reader.service.readOnce()).toBe('before');
    await maker.kill();
    await finished(writer.end('after'));
    expect(await reader.service.readOnce()).toBe('after');
  });
});
