// What one endpoint makes of a party that writes its own frames.
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_UNCONFIRMED_OWNERS } from '../../src/binder/queue-limits.ts';
import { Status } from '../../src/binder/replies.ts';
import { Binder } from '../../src/index.ts';
import { deferred } from '../../src/util/deferred.ts';
import { FrameKind, NO_ADDRESS } from '../../src/wire/frame.ts';
import { FrameReader } from '../../src/wire/frame-reader.ts';
import { MiB } from '../../src/wire/limits.ts';
import { unpack } from '../../src/wire/msgpack.ts';
import { copyFrame, feed, frameBytes } from '../wire/frames.js';
import { call, serve } from './network.js';

const NULL_BODY = [0x91, 0xc0];
const BINDER_BODY = [0x91, 0x92, 0x04, 0x00];

async function rawClient(handle = () => 'fine') {
  const service = serve(handle);
  const { socket, address } = await service.network.raw(service.server, service.binder);
  let reply;
  const reader = new FrameReader(MiB, (frame) => frame.kind === FrameKind.Reply && reply?.resolve(copyFrame(frame)));
  socket.on('data', (bytes) => feed(reader, bytes)).resume();
  const write = (frame) => socket.write(frameBytes({ id: 1, address, code: 1, ...frame }));
  async function ask(frame) {
    reply = deferred();
    write({ kind: FrameKind.Call, body: NULL_BODY, ...frame });
    const { code, body } = await reply.promise;
    return { status: code, values: unpack(body, 0, body.length) };
  }
  const closed = new Promise((resolve) => socket.on('close', resolve));
  return { ...service, socket, address, write, ask, closed };
}

test.each([
  ['a release of more than it holds', { kind: FrameKind.Release, code: 2 }, /a release/],
  ['an answer that nobody asked for', { kind: FrameKind.Acquired }, /did not ask/],
  ['a second greeting', { kind: FrameKind.Hello }, /second greeting/],
  ['a control frame with a body', { kind: FrameKind.Cancel, body: [1] }, /with a body/],
])('%s costs the sender its link, and is logged', async (_, frame, message) => {
  const { write, closed, network, proxy, server } = await rawClient();
  const gone = server.peer(99).whenClosed;
  write(frame);
  await Promise.all([closed, gone]);
  expect(network.reports).toEqual([{ message: expect.stringMatching(message) }]);
  expect(await call(proxy)).toBe('fine');
});

test('a malformed body costs only that call', async () => {
  const { ask } = await rawClient();
  const { status, values } = await ask({ body: [0x91, 0xc1] });
  expect([status, values[1]]).toEqual([Status.Threw, 'BadParcelableException']);
  expect(await ask({})).toEqual({ status: Status.Ok, values: ['fine'] });
});

test("a binder cannot be called with a wrong secret, nor with another holder's address", async () => {
  const { ask, address, network, server, client } = await rawClient();
  const { entry } = network.share(server, new Binder(), client);
  for (const madeUp of [{ ...address, secret: 1 }, { ...address, secret: Number.NaN }, NO_ADDRESS, entry]) {
    expect((await ask({ address: madeUp })).status).toBe(Status.NoSuchObject);
  }
});

test("a made-up reference to the receiver's own binder fails the call", async () => {
  const { ask, address } = await rawClient();
  const { values } = await ask({
    body: BINDER_BODY,
    references: [{ owner: 1, node: address.node, secret: 5, pin: 0 }],
  });
  expect(values[2]).toMatch(/never gave out/);
});

test.each([
  ['a live party', 2],
  ['no party', 77],
])('a made-up reference to a binder of %s turns out dead', async (_, owner) => {
  const { ask, server } = await rawClient((binder) => binder.pingBinder());
  const { values } = await ask({ body: BINDER_BODY, references: [{ owner, node: 1, secret: 5, pin: 1 }] });
  expect(values).toEqual([false]);
  expect(server.counts()).toMatchObject({ peers: 2, imports: 0 });
});

test('a reference cannot name the root object that the receiver holds of another party', async () => {
  const { ask, server } = await rawClient((binder) => binder === root);
  const root = server.peer(2).imports.receive(NO_ADDRESS);
  const { values } = await ask({ body: BINDER_BODY, references: [{ owner: 2, ...NO_ADDRESS, pin: 1 }] });
  expect(values).toEqual([false]);
});

test('references to very many made-up owners fail the call, and start a bounded number of links', async () => {
  const { ask, server } = await rawClient();
  let started = 0;
  const addPeer = server.addPeer.bind(server);
  server.addPeer = (party) => {
    started++;
    return addPeer(party);
  };
  const references = Array.from({ length: 10_000 }, (_, index) => ({ owner: 100 + index, node: 1, secret: 1, pin: 1 }));
  expect((await ask({ references })).values[2]).toMatch(/too many binders/);
  expect(started).toBe(MAX_UNCONFIRMED_OWNERS);
  expect((await ask({ references: references.slice(0, 10) })).status).toBe(Status.Ok);
});

test('a sender that ignores its one-way credit loses its link', async () => {
  const { write, closed, socket, network, server } = await rawClient(() => new Promise(() => {}));
  const gone = server.peer(99).whenClosed;
  const blobs = [new Uint8Array(15 * MiB)];
  for (let count = 0; count < 10; count++) {
    write({ kind: FrameKind.Oneway, body: NULL_BODY, blobs });
    await Promise.race([once(socket, 'drain').catch(() => {}), closed]);
  }
  await gone;
  expect(network.reports[0].message).toMatch(/more one-way calls than it had room for/);
});

test('no run of frames harms another client, or leaves anything behind', async () => {
  const { network, server, binder, proxy } = serve((value) => value);
  await call(proxy);
  const baseline = server.counts();
  const small = fc.nat(3);
  const known = server.exports.add(binder);
  const address = fc.oneof(
    fc.constant({ node: known.node, secret: known.secret }),
    fc.record({ node: small, secret: small }),
  );
  const reference = fc
    .tuple(fc.constantFrom(1, 2, 50, 99, 0xffffffff), address, small)
    .map(([owner, at, pin]) => ({ owner, ...at, pin }));
  const head = { id: small, address, code: small };
  const frame = fc.oneof(
    fc.record({ ...head, kind: fc.integer({ min: FrameKind.Cancel, max: FrameKind.Release }) }),
    fc.record({
      ...head,
      kind: fc.integer({ min: FrameKind.Call, max: FrameKind.Reply }),
      body: fc.oneof(fc.constantFrom(NULL_BODY, BINDER_BODY), fc.uint8Array()),
      references: fc.array(reference, { maxLength: 3 }),
    }),
  );
  const property = fc.asyncProperty(fc.array(frame, { minLength: 1 }), async (frames) => {
    const { socket, peer } = await network.raw(server, binder);
    socket.resume().end(Buffer.concat(frames.map(frameBytes)));
    await peer.whenClosed;
    await new Promise((resolve) => peer.parcels.whenConfirmed(resolve));
    server.settle(99);
    expect(await call(proxy, 'fine')).toBe('fine');
    expect(server.counts()).toEqual(baseline);
  });
  await fc.assert(property, { seed: 7, numRuns: 200 });
});
