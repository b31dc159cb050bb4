// Who holds an end, between endpoints on real sockets. Where no collection is forced, none is needed.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { expect, test, vi } from 'vitest';
import { Binder, DeadObjectException, ParcelFileDescriptor } from '../../src/index.ts';
import { afterCollection, call, FunctionBinder, Network, serve } from '../binder/network.js';

const { createPipe, from } = ParcelFileDescriptor;

/** Three parties in a row: `maker` can call `middle`, which can call `last`. Each keeps what it is sent. */
function chain() {
  const network = new Network();
  const [maker, middle, last] = [network.add(), network.add(), network.add()];
  const kept = [];
  const keeper = () => new FunctionBinder((end) => void kept.push(end));
  const [toMiddle, toLast] = [network.share(middle, keeper(), maker), network.share(last, keeper(), middle)];
  return { maker, middle, last, toMiddle, toLast, kept };
}

function watchedSource() {
  const source = new PassThrough();
  return { source, read: from(source), failure: finished(source).catch((error) => error) };
}

test('a party that has passed an end on no longer holds it', async () => {
  const { middle, toMiddle, toLast, kept } = chain();
  const { source, read } = watchedSource();
  await call(toMiddle, read);
  await call(toLast, kept[0]);
  await vi.waitFor(() => expect(middle.counts()).toMatchObject({ imports: 1, pins: 0 }));
  source.end('hello');
  expect(await text(kept[1].createReadStream())).toBe('hello');
});

test('an end may be closed in the same tick in which it is passed on', async () => {
  const { toMiddle, toLast, kept } = chain();
  const { source, read } = watchedSource();
  await Promise.all([call(toMiddle, read), read.close()]);
  await Promise.all([call(toLast, kept[0]), kept[0].close()]);
  source.end('hello');
  expect(await text(kept[1].createReadStream())).toBe('hello');
});

test('an end that comes home is kept there, although the party that returned it has let go', async () => {
  const { client, proxy, binder } = serve((end) => Object.assign(binder, { end }).end);
  const { source, read } = watchedSource();
  const returned = await call(proxy, read);
  await binder.end.close();
  await vi.waitFor(() => expect(client.counts().exports).toBe(0));
  source.end('hello');
  expect(await text(returned.createReadStream())).toBe('hello');
});

test.each(['maker', 'middle'])('after a send fails, closing the copy in the %s frees the source', async (where) => {
  const { toMiddle, toLast, kept } = chain();
  const { read, failure } = watchedSource();
  if (where === 'middle') await call(toMiddle, read);
  const [end, next] = where === 'middle' ? [kept[0], toLast] : [read, toMiddle];
  await expect(call(next, [end, () => {}])).rejects.toThrow(/cannot be sent/);
  await end.close();
  expect(await failure).toBeInstanceOf(DeadObjectException);
});

test('after a send fails, the end can be sent again', async () => {
  const { proxy } = serve((end) => text(end.createReadStream()));
  const read = from('hello');
  await expect(call(proxy, [read, () => {}])).rejects.toThrow(/cannot be sent/);
  expect(await call(proxy, read)).toBe('hello');
});

test('an end that its receiver ignores is freed by the next collection there', async () => {
  const { proxy } = serve(() => null);
  const { source, read, failure } = watchedSource();
  await call(proxy, read);
  await afterCollection(() => expect(source.destroyed).toBe(true));
  expect((await failure).message).toMatch(/read end of the pipe has gone/);
  await read.close();
});

test('closeWithError takes back an end that was sent and not opened', async () => {
  const { toMiddle, kept } = chain();
  const { read, failure } = watchedSource();
  await call(toMiddle, read);
  await read.closeWithError('never mind');
  expect((await failure).message).toMatch(/never mind/);
  await expect(text(kept[0].createReadStream())).rejects.toThrow(/already opened or closed/);
});

test('a service can finish a short answer before its caller starts to read', async () => {
  const { proxy } = serve((end) => pipeline(['short'], end.createWriteStream()));
  const [read, write] = createPipe();
  await call(proxy, write);
  expect(await text(read.createReadStream())).toBe('short');
});

test('once the read end has been sent, a writer finishes only when the reader has the bytes', async () => {
  const { toMiddle, kept } = chain();
  const [read, write] = createPipe();
  await call(toMiddle, read);
  const writer = write.createWriteStream().end('short');
  await toMiddle.pingBinder();
  expect(writer.writableFinished).toBe(false);
  const reader = kept[0].createReadStream();
  await finished(writer);
  expect(String(reader.read())).toBe('short');
});

test.each(['this', 'another'])('a writer may reuse a large buffer once it is written to %s party', async (party) => {
  const readAll = (end) => buffer(end.createReadStream());
  const [read, write] = createPipe();
  const reading = party === 'this' ? readAll(read) : call(serve(readAll).proxy, read);
  const writer = write.createWriteStream();
  const bytes = Buffer.alloc(100_000);
  for (const letter of 'abc') await new Promise((resolve) => writer.write(bytes.fill(letter), resolve));
  writer.end();
  expect(String(await reading) === [...'abc'].map((letter) => letter.repeat(100_000)).join('')).toBe(true);
});

test('a pipe works under a small limit on transactions', async () => {
  const { proxy } = serve(async (end) => (await buffer(end.createReadStream())).equals(data), 4096);
  const data = randomBytes(300_000);
  expect(await call(proxy, from(data))).toBe(true);
});

test('the listeners of a stream do not run as the other end', async () => {
  const { proxy } = serve(async (end) => {
    const uids = [];
    await once(
      end.createReadStream().on('data', () => uids.push(Binder.getCallingUid())),
      'end',
    );
    return uids;
  });
  expect(await call(proxy, from('hello'))).toEqual([Binder.getCallingUid()]);
});

test('finished, failed and unused pipes leave nothing in the tables of either party', async () => {
  const uses = {
    read: (end) => buffer(end.createReadStream()).then(() => null),
    write: (end) => pipeline([Buffer.alloc(1_000_000)], end.createWriteStream()),
    destroy: (end) => void end.createReadStream().destroy(),
    close: (end) => end.close(),
  };
  const { client, server, proxy, network } = serve(([use, end]) => uses[use](end));
  await proxy.pingBinder();
  const before = [client.counts(), server.counts()];
  await (async () => {
    for (const use of ['read', 'destroy', 'close']) await call(proxy, [use, from(Buffer.alloc(1_000_000))]);
    const [read, write] = createPipe();
    await Promise.all([call(proxy, ['write', write]), buffer(read.createReadStream())]);
  })();
  await afterCollection(() => expect([client.counts(), server.counts()]).toEqual(before));
  expect([await proxy.pingBinder(), network.reports]).toEqual([true, []]);
});
