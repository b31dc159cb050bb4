// A party that breaks the protocol, against the daemon and the apps that this file starts.
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { Binder, Parcel } from '../../packages/client-sdk/src/index.ts';
import { ISession, PROTOCOL_VERSION } from '../../packages/client-sdk/src/system/session-protocol.ts';
import { SystemClient } from '../../packages/client-sdk/src/system/system-client.ts';
import { FrameKind } from '../../packages/client-sdk/src/wire/frame.ts';
import { FrameReader } from '../../packages/client-sdk/src/wire/frame-reader.ts';
import { pack, unpack } from '../../packages/client-sdk/src/wire/msgpack.ts';
import { copyFrame, feed, frameBytes } from '../../packages/client-sdk/test/wire/frames.js';
import { Inbox } from '../support/system.js';
import { eventually, useProbes } from './probes.js';

const NO_SUCH_OBJECT = 3;
const probes = useProbes();
const daemonPath = () => join(probes.system.server.dir, 'system.sock');
const hello = (address) => frameBytes({ kind: FrameKind.Hello, address, code: PROTOCOL_VERSION });

/** An honest client of test.a, with a call in flight for the length of each test. */
let a;
let waiting;
beforeEach(async ({ task }) => {
  [a] = await probes.bind('a');
  waiting = a.wait(task.id);
});
afterEach(async ({ task }) => {
  await a.open(task.id, 'unharmed');
  expect(await waiting).toBe('unharmed');
  const [newcomer] = await probes.bind('a');
  expect(await newcomer.pid()).toBe(await a.pid());
});

function rawSocket(path) {
  const frames = new Inbox();
  const reader = new FrameReader(Infinity, (frame) => frames.push(copyFrame(frame)));
  const socket = connect(path).on('error', () => {});
  socket.on('data', (bytes) => feed(reader, bytes));
  onTestFinished(() => socket.destroy());
  /** Resolves to the frames that nobody took. */
  const closed = new Promise((resolve) => socket.on('close', () => resolve(frames.items)));
  return {
    closed,
    write: (bytes) => socket.write(bytes),
    async greet(ticket) {
      socket.write(hello(ticket));
      expect((await frames.next()).kind).toBe(FrameKind.Welcome);
    },
    async call(frame, ...values) {
      const data = Parcel.obtain();
      for (const value of values) data.writeValue(value);
      const packed = pack(data.values);
      const body = [...packed.subarray(packed.start, packed.end)];
      socket.write(frameBytes({ kind: FrameKind.Call, id: 1, code: 1, body, ...frame }));
      const reply = await frames.find(({ kind }) => kind === FrameKind.Reply);
      return {
        status: reply.code,
        reply: Object.assign(Parcel.obtain(), { values: unpack(reply.body, 0, reply.body.length) }),
      };
    },
    /** Becomes a holder of the binder at `address`, as one who was passed it does. */
    async acquire(address) {
      socket.write(frameBytes({ kind: FrameKind.Acquire, id: 1, address }));
      return (await frames.next()).code === 1;
    },
  };
}

async function outsider() {
  const client = await SystemClient.join(daemonPath());
  onTestFinished(() => client.close());
  return client;
}

/** A ticket for dialling `probe`, and where. */
async function introduction(probe = a) {
  const client = await outsider();
  return { client, ...(await client.session.introduce(probe.binder.entry.peer.party)) };
}

const TARGETS = {
  'the daemon': async () => ({ path: daemonPath(), ticket: undefined }),
  'an app': introduction,
};

function header(kind, length) {
  const bytes = frameBytes({ kind });
  bytes.writeUInt32LE(length);
  return bytes;
}

describe.each(Object.keys(TARGETS))('%s', (target) => {
  test.each([
    ['text', Buffer.from('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n')],
    ['a call', frameBytes({ kind: FrameKind.Call })],
    ['a Hello with a body', header(FrameKind.Hello, 1000)],
    ['a made-up ticket', hello({ node: 1, secret: 2 })],
  ])('closes a connection that opens with %s', async (_, bytes) => {
    const raw = rawSocket((await TARGETS[target]()).path);
    raw.write(bytes);
    expect(await raw.closed).toEqual([]);
  });

  test.each([
    ['a frame of an unknown kind', header(99, 32)],
    ['a frame shorter than its header', header(FrameKind.Call, 8)],
    ['the header of a frame over the limit', header(FrameKind.Call, 32 + 16 * 1024 * 1024 + 1)],
    ['a release of what it does not hold', frameBytes({ kind: FrameKind.Release, address: { node: 1, secret: 1 } })],
  ])('closes a link that sends %s', async (_, bytes) => {
    const { path, ticket } = await TARGETS[target]();
    const raw = rawSocket(path);
    await raw.greet(ticket);
    raw.write(bytes);
    expect(await raw.closed).toEqual([]);
    await probes.system.logged(/Disconnected an outside program: it sent a/);
  });

  test.runIf(process.platform === 'linux')('lets 600 dials wait while it is busy', async () => {
    const [{ path }, pid] = [await TARGETS[target](), await a.pid()];
    // The daemon shares our event loop, so it is busy for as long as we are.
    process.kill(pid, 'SIGSTOP');
    const sockets = Array.from({ length: 600 }, () => connect(path));
    process.kill(pid, 'SIGCONT');
    const dials = await Promise.allSettled(sockets.map((socket) => once(socket, 'connect')));
    for (const socket of sockets) socket.destroy();
    expect(dials.find(({ status }) => status === 'rejected')).toBeUndefined();
  });

  test('answers a made-up handle with an error, and keeps the link', async () => {
    const { path, ticket } = await TARGETS[target]();
    const raw = rawSocket(path);
    await raw.greet(ticket);
    for (let node = 1; node < 20; node++) {
      expect((await raw.call({ address: { node, secret: 0 } })).status).toBe(NO_SUCH_OBJECT);
      expect(await raw.acquire({ node, secret: node })).toBe(false);
    }
  });
});

test('a ticket works once', async () => {
  const { path, ticket } = await introduction();
  const [first, second] = [rawSocket(path), rawSocket(path)];
  await first.greet(ticket);
  second.write(hello(ticket));
  expect(await second.closed).toEqual([]);
  expect(await first.acquire(a.binder.entry)).toBe(true);
});

test('a ticket is good only at the party that it was issued for', async () => {
  const [b] = await probes.bind('b');
  const [toA, toB] = [await introduction(a), await introduction(b)];
  for (const path of [toB.path, daemonPath()]) {
    const raw = rawSocket(path);
    raw.write(hello(toA.ticket));
    expect(await raw.closed).toEqual([]);
  }
  expect(await toB.client.session.redeem(toA.ticket)).toBeNull();
  await rawSocket(toA.path).greet(toA.ticket);
});

test("an outsider that claims an app's pid is still an outsider, with no pid and no app interface", async () => {
  const client = await outsider();
  await client.session.confirmPid(await a.pid(), 3);
  const { path, ticket } = await client.session.introduce(a.binder.entry.peer.party);
  const raw = rawSocket(path);
  await raw.greet(ticket);
  await raw.acquire(a.binder.entry);
  const { reply } = await raw.call({ address: a.binder.entry }, ['caller']);
  expect(reply.readValue()).toEqual({ uid: 9999, pid: 0, packageName: null });
  expect(() => client.service({ name: 'IAppManager' })).toThrow(/does not offer us IAppManager/);
  await expect(client.session.attach(new Binder())).rejects.toThrow(/already attached/);
});

test('a request to the daemon with bad arguments costs only that call', async () => {
  const raw = rawSocket(daemonPath());
  await raw.greet();
  for (let code = 1; code <= ISession.methods.length; code++) {
    const { reply } = await raw.call({ code, token: ISession.token }, { uid: 1000 }, null);
    expect([reply.readInt(), reply.readString()]).toEqual([-3, 'IllegalArgumentException']);
  }
  const { reply } = await raw.call({ token: ISession.token, body: [0xdd, 0xff, 0xff, 0xff, 0xff] });
  expect([reply.readInt(), reply.readString()]).toEqual([-2, 'BadParcelableException']);
});

test('a client of another protocol version is told ours, and gets no further', async () => {
  const raw = rawSocket(daemonPath());
  raw.write(frameBytes({ kind: FrameKind.Hello, code: PROTOCOL_VERSION + 1 }));
  expect(await raw.closed).toMatchObject([{ kind: FrameKind.Welcome, code: PROTOCOL_VERSION }]);
});

test('a ticket that is never used goes with its party', async () => {
  const tables = async () => (await probes.system.server.dump()).tables;
  await a.pid();
  await eventually(async () => expect(await tables()).toMatchObject({ tickets: 0, unsettled: 0 }));
  const { client } = await introduction();
  expect((await tables()).tickets).toBe(1);
  await client.close();
  await eventually(async () => expect(await tables()).toMatchObject({ tickets: 0, unsettled: 0 }));
});
