import { getEventListeners, once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { MAX_CALLS_IN_FLIGHT } from '../../src/binder/queue-limits.ts';
import { Binder, DeadObjectException, IBinder, Parcel, QueueFullException } from '../../src/index.ts';
import { deferred } from '../../src/util/deferred.ts';
import { MiB } from '../../src/wire/limits.ts';
import { afterCollection, call, FunctionBinder, Network, parcelOf, send, serve } from './network.js';

const never = () => new Promise(() => {});

test('calls of every size keep their order and their bytes while the socket is backed up', async () => {
  const order = [];
  const { proxy } = serve((value) => {
    order.push(value.index);
    return value;
  });
  const sizes = [0, 47, 49, 1024, 16_383, 16_384, 40_000, 300_000];
  const values = Array.from({ length: 160 }, (_, index) => {
    const size = sizes[index % sizes.length];
    return { index, bytes: Buffer.alloc(size, index), text: String(index % 10).repeat(size) };
  });
  const echoes = await Promise.all(values.map((value) => call(proxy, value)));
  expect(order).toEqual([...values.keys()]);
  expect(echoes.every(({ bytes, text }, at) => bytes.equals(values[at].bytes) && text === values[at].text)).toBe(true);
});

test('a transaction of exactly 16 MiB passes, and one byte more does not', async () => {
  const { proxy } = serve((bytes) => bytes.length);
  const bodyBytes = 7;
  expect(await call(proxy, new Uint8Array(16 * MiB - bodyBytes))).toBe(16 * MiB - bodyBytes);
  await expect(call(proxy, new Uint8Array(16 * MiB - bodyBytes + 1))).rejects.toThrow(
    /holds 16777217 bytes and the limit is 16777216/,
  );
});

test('an exception whose message is over the limit is cut short, and the link survives', async () => {
  const { proxy } = serve(() => {
    throw Object.assign(new Error('€'.repeat(5000)), { name: '€'.repeat(5000) });
  }, 1024);
  await expect(call(proxy)).rejects.toMatchObject({ name: 'RemoteException', message: expect.stringContaining('€…') });
  expect(await proxy.pingBinder()).toBe(true);
});

test.each([
  ['undefined', undefined, 'Error: undefined'],
  ['a string', 'oops', 'Error: oops'],
  ['an object whose getters throw', Object.defineProperty({}, 'message', { get: () => null.x }), 'Error: an object'],
])('a service that throws %s still answers', async (_, thrown, message) => {
  const { proxy } = serve(() => Promise.reject(thrown));
  await expect(call(proxy)).rejects.toMatchObject({ name: 'RemoteException', message });
});

test.each([
  [[0, Parcel.obtain()], /code must be from 1/],
  [[1, {}], /data must be a Parcel/],
  [[1, Parcel.obtain(), 'reply'], /reply must be a Parcel or null/],
  [[1, Parcel.obtain(), null, 0, { timeout: -1 }], /timeout must be from 0/],
  [[1, Parcel.obtain(), null, 1, { signal: {} }], /signal must be an AbortSignal/],
])('transact rejects a mistaken argument (%#), locally too', async (args, message) => {
  const { proxy, binder } = serve(() => {});
  await expect(proxy.transact(...args)).rejects.toThrow(message);
  await expect(binder.transact(...args)).rejects.toThrow(message);
});

test('a call past the limit of calls in flight is refused', async () => {
  const { proxy, client } = serve(() => {});
  const { outgoing } = client.peer(1);
  const data = Parcel.obtain();
  const failures = [];
  const fail = (error) => failures.push(error);
  // The link is still opening, so none of these is answered.
  for (let count = 0; count <= MAX_CALLS_IN_FLIGHT; count++) proxy.transact(2, data).catch(fail);
  await null;
  expect(failures).toEqual([expect.any(QueueFullException)]);
  expect(outgoing.size).toBe(MAX_CALLS_IN_FLIGHT);
  await expect.poll(() => outgoing.size, { timeout: 30_000 }).toBe(0);
});

describe('cancellation', () => {
  // https://github.com/moleculerjs/moleculer/pull/1313
  test('a call that timed out leaves nothing on either side, even if the service never returns', async () => {
    const { proxy, server, client } = serve(never);
    await expect(call(proxy, null, { timeout: 1 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    await proxy.pingBinder();
    expect([client.counts().calls, server.counts().calls]).toEqual([0, 0]);
  });

  test('calls that share a signal share one listener, which goes with the last', async () => {
    const { proxy } = serve(() => {});
    const { signal } = new AbortController();
    const calls = Array.from({ length: 20 }, () => call(proxy, null, { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.all(calls);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test('binders in a reply that crossed the cancellation are released', async () => {
    const controller = new AbortController();
    const { proxy, server } = serve(() => {
      controller.abort();
      return new Binder();
    });
    await expect(call(proxy, null, { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
    expect(server.counts().exports).toBe(2);
    await afterCollection(() => expect(server.counts().exports).toBe(1));
    expect(await proxy.pingBinder()).toBe(true);
  });

  test('a local call is cancelled in the same way', async () => {
    const aborted = deferred();
    const binder = new FunctionBinder(() => once(Binder.getCallSignal(), 'abort').then(aborted.resolve));
    await expect(call(binder, null, { timeout: 1 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    await aborted.promise;
  });
});

describe('one-way calls', () => {
  test('one that is sent just before a close resolves, and arrives', async () => {
    const arrived = deferred();
    const { proxy, client } = serve(arrived.resolve);
    await proxy.pingBinder();
    const sent = send(proxy, 'last words');
    await client.close('Closed.');
    expect(await sent).toBe(true);
    expect(await arrived.promise).toBe('last words');
  });

  test('a large one still arrives when something else is sent during the close', async () => {
    const sizes = [];
    const { proxy, client, server } = serve((bytes) => sizes.push(bytes.length));
    await proxy.pingBinder();
    const gone = server.peer(2).whenClosed;
    const sent = send(proxy, new Uint8Array(900_000));
    const closed = client.close('Closed.');
    await expect(send(proxy, new Uint8Array(1))).rejects.toThrow(DeadObjectException);
    await Promise.all([sent, closed, gone]);
    expect(sizes).toEqual([900_000]);
  });

  test('one that waited for room resolves only when it has left the process', async () => {
    const { proxy, client } = serve(() => {});
    await proxy.pingBinder();
    const data = parcelOf(new Uint8Array(MiB - 1000));
    const first = proxy.transact(1, data, null, IBinder.FLAG_ONEWAY);
    await proxy.transact(1, data, null, IBinder.FLAG_ONEWAY);
    expect(client.peer(1).outbox.backlog).toBe(0);
    await first;
  });

  test('one that waits for room keeps its binder, though the sender dropped it', async () => {
    const [entered, gate] = [deferred(), deferred()];
    const network = new Network();
    const [server, client] = [network.add(), network.add()];
    const slow = new FunctionBinder(() => {
      entered.resolve();
      return gate.promise;
    });
    const sent = send(network.share(server, slow, client), new Uint8Array(2 * MiB));
    network.share(server, new Binder(), client);
    await entered.promise;
    await afterCollection(() => expect(server.counts().exports).toBe(1));
    gate.resolve();
    expect(await sent).toBe(true);
  });

  test('one that waits for room rejects when the receiver goes', async () => {
    const entered = deferred();
    const { proxy, server } = serve(() => {
      entered.resolve();
      return never();
    });
    const sent = send(proxy, new Uint8Array(2 * MiB));
    await entered.promise;
    await Promise.all([server.close('Closed.'), expect(sent).rejects.toThrow(DeadObjectException)]);
  });
});

test('large replies that share their memory on the way out arrive whole, each in a buffer of its own', async () => {
  const { proxy } = serve(({ size, fill }) => Buffer.alloc(size, fill));
  const requests = Array.from({ length: 60 }, (_, fill) => ({ size: 300_000 + 1000 * fill, fill }));
  const replies = [];
  for (let at = 0; at < requests.length; at += 3) {
    replies.push(...(await Promise.all(requests.slice(at, at + 3).map((request) => call(proxy, request)))));
  }
  const isRight = (bytes, { size, fill }) => bytes.equals(Buffer.alloc(size, fill)) && bytes.buffer.byteLength === size;
  expect(requests.filter((request, at) => !isRight(replies[at], request))).toEqual([]);
});

test('a parcel whose bytes are in shared memory gives its reader a copy', () => {
  const parcel = new Parcel();
  parcel.blobsAre = 'pooled';
  parcel.writeByteArray(new Uint8Array(20_000).fill(7));
  const bytes = parcel.createByteArray();
  expect([bytes.buffer.byteLength, bytes.every((byte) => byte === 7)]).toEqual([20_000, true]);
});

test('calls that stay out for long keep their own replies while thousands of others come and go', async () => {
  const gate = deferred();
  const { proxy } = serve(({ slow, value }) => (slow ? gate.promise.then(() => value) : value));
  const numbers = (count) => Array.from({ length: count }, (_, value) => value);
  const slow = [];
  for (const value of numbers(40)) {
    slow.push(call(proxy, { slow: true, value }));
    const quick = numbers(3 * value);
    expect(await Promise.all(quick.map((each) => call(proxy, { value: each })))).toEqual(quick);
  }
  gate.resolve();
  expect(await Promise.all(slow)).toEqual(numbers(40));
});
