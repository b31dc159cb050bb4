import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Binder, IllegalArgumentException } from '../../src/index.ts';
import { deferred } from '../../src/util/deferred.ts';
import { afterCollection, call, FunctionBinder, Network, send, serve } from './network.js';

const tables = (endpoint) => ({ ...endpoint.counts(), peers: 0 });

test('a reference that arrives again between the collection of its proxy and its release keeps working', async () => {
  const shared = new FunctionBinder(() => 'alive');
  const { proxy } = serve(() => shared);
  for (let round = 0; round < 12; round++) {
    expect(await call(await call(proxy))).toBe('alive');
    // Each delay puts the collection at another point of the next exchange.
    const next = call(proxy);
    for (let turn = 0; turn < round % 4; turn++) await new Promise(setImmediate);
    globalThis.gc();
    expect(await call(await next)).toBe('alive');
  }
});

test('a transaction that is refused exports none of its binders', async () => {
  const { proxy, client } = serve(() => {}, 1024);
  await expect(call(proxy, [new Binder(), 'x'.repeat(2000)])).rejects.toMatchObject({
    code: 'ERR_TRANSACTION_TOO_LARGE',
  });
  expect(client.counts().exports).toBe(0);
});

test('a dead binder can be sent, and arrives dead', async () => {
  const { network, proxy, client } = serve((binder) => binder.isBinderAlive());
  const owner = network.add();
  const doomed = network.share(owner, new Binder(), client);
  expect(await call(proxy, doomed)).toBe(true);
  await owner.close('Closed.');
  expect(await doomed.pingBinder()).toBe(false);
  expect(await call(proxy, doomed)).toBe(false);
});

test('a binder of one daemon is refused on a link of another', async () => {
  const [first, second] = [serve(() => {}), serve(() => {})];
  second.client.system = 'another';
  await expect(call(first.proxy, second.proxy)).rejects.toThrow(IllegalArgumentException);
});

test('what a closed party held is kept until it is settled', async () => {
  const { proxy, server, client } = serve(() => {});
  await proxy.pingBinder();
  await Promise.all([server.peer(2).whenClosed, client.close('Closed.')]);
  expect(server.counts().exports).toBe(1);
  server.settle(2);
  expect(server.counts()).toEqual({ peers: 0, exports: 0, imports: 0, pins: 0, calls: 0 });
});

test('a closed party that held nothing is forgotten without being settled', async () => {
  const { proxy, server, client } = serve(() => {});
  await proxy.pingBinder();
  await Promise.all([client.peer(1).whenClosed, server.close('Closed.')]);
  expect(client.counts().peers).toBe(0);
});

test('binders passed along any route, with collections on the way, reach their object and are freed', async () => {
  const network = new Network();
  const endpoints = Array.from({ length: 4 }, () => network.add());
  let arrivals;
  const relays = endpoints.map((_, here) => {
    return new FunctionBinder(({ index, binder, route: [step, ...route] }) => {
      if (step === undefined) return void arrivals[index].resolve(call(binder));
      send(links[here][step], { index, binder, route });
    });
  });
  const links = endpoints.map((from) =>
    endpoints.map((to, at) => (from === to ? relays[at] : network.share(to, relays[at], from))),
  );
  const baseline = endpoints.map(tables);

  const routes = fc.array(fc.array(fc.nat(3), { minLength: 1 }), { minLength: 5 });
  const property = fc.asyncProperty(routes, fc.nat(5), async (all, turns) => {
    arrivals = all.map(() => deferred());
    for (const [index, [first, ...route]] of all.entries()) {
      send(relays[first], { index, binder: new FunctionBinder(() => index), route });
    }
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    globalThis.gc();
    expect(await Promise.all(arrivals.map(({ promise }) => promise))).toEqual([...all.keys()]);
  });
  await fc.assert(property, { seed: 8, numRuns: 20 });
  await afterCollection(() => expect(endpoints.map(tables)).toEqual(baseline));
  expect(network.reports).toEqual([]);
  expect(await links[0][1].pingBinder()).toBe(true);
});
