import { Binder } from 'nodebinder';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expose, rpc, startSystem } from '../support/system.js';
import { endpointOf, send } from './probe-calls.js';
import { bindProbe, eventually, probeApp, useProbes } from './probes.js';

const probes = useProbes();

/** Freezes a process until the returned function is called. */
function freeze(pid) {
  const thaw = () => process.kill(pid, 'SIGCONT');
  process.kill(pid, 'SIGSTOP');
  onTestFinished(thaw);
  return thaw;
}

/** Collects garbage here and in `holders` until only `count` of the objects that `owner` made are left. */
function untilLeft(count, owner, ...holders) {
  return eventually(async () => {
    globalThis.gc();
    await Promise.all(holders.map((holder) => holder.collect()));
    expect((await owner.collect()).made).toBe(count);
  });
}

test('I1: a binder is one proxy in each other process, by any route, and the object itself at home', async () => {
  const [a, b] = await probes.bind('a', 'b');
  const mine = new Binder();
  expect(await a.call(b.binder, 'echo', mine)).toBe(mine);
  expect(await b.echo(a.binder)).toBe(a.binder);
  expect(await b.call(a.binder, 'isMine', a.binder)).toBe(true);
  await a.keep('direct', mine);
  await b.call(a.binder, 'keep', 'through b', mine);
  expect(await a.sameKept('direct', 'through b')).toBe(true);
});

test('I2: a binder goes on working after unbind and onDestroy', async () => {
  const context = await probes.connect();
  const connection = await bindProbe(context, 'd');
  const d = rpc(connection.binder);
  const deaths = [];
  d.binder.linkToDeath({ binderDied: (who) => deaths.push(who) });
  await context.unbindService(connection);
  await d.wait('destroyed');
  expect(await d.echo('still here')).toBe('still here');
  expect(deaths).toEqual([]);
});

// https://github.com/cloudflare/capnweb/issues/72
test('pitfall 3: a callback that a service stored keeps working, though its maker kept no reference', async () => {
  const [a] = await probes.bind('a');
  await a.keep('stored', expose({ ping: () => 'pong' }));
  globalThis.gc();
  await a.collect();
  expect(await a.callKept('stored', 'ping')).toBe('pong');
});

// https://github.com/GoogleChromeLabs/comlink/issues/692
test('pitfall 2: a call keeps its proxy from being collected until the reply has come', async () => {
  const [a] = await probes.bind('a');
  await a.make();
  const answer = a.make().then((temporary) => rpc(temporary).wait('collected'));
  await a.pid();
  await untilLeft(1, a);
  await a.open('collected', 'answered');
  expect(await answer).toBe('answered');
  await untilLeft(0, a);
});

// https://github.com/cloudflare/capnweb/issues/234
test('pitfall 4: a death link goes away with the reference', async () => {
  const [a] = await probes.bind('a');
  const link = await a.make().then((binder) => {
    const recipient = { binderDied: () => binder };
    binder.linkToDeath(recipient);
    return new WeakRef(recipient);
  });
  await untilLeft(0, a);
  expect(link.deref()).toBeUndefined();
});

describe('a reference passed A -> B -> C', () => {
  /** Only C holds the object by now, so it works only if A has kept it for C. */
  async function expectHeldByC(a, c, name) {
    await a.collect();
    expect(await c.callOpened(name, 'pid')).toBe(await a.pid());
    expect((await a.collect()).made).toBe(1);
    await c.forget(name);
    await untilLeft(0, a, c);
  }

  test('works after B is killed', async () => {
    const [a, b, c] = await probes.bind('a', 'b', 'c');
    await b.keepResult('gift', a.binder, 'make');
    await b.passOn('gift', c.binder);
    await probes.kill(await b.pid());
    await expectHeldByC(a, c, 'gift');
  });

  test('works when B dies before C has read it', async () => {
    const [a, b, c] = await probes.bind('a', 'b', 'c');
    const [pidOfB, pidOfC] = await Promise.all([b.pid(), c.pid()]);
    await b.keepResult('late gift', a.binder, 'make');
    await b.call(c.binder, 'pid');
    await a.watch(b.binder, 'b died');
    const thaw = freeze(pidOfC);
    await send(b.binder, 'passOnAndDie', 'late gift', c.binder);
    await Promise.all([probes.died(pidOfB), a.wait('b died')]);
    expect((await a.collect()).made).toBe(1);
    thaw();
    await expectHeldByC(a, c, 'late gift');
  });

  test('works when it goes on through D, and both B and D die before A has heard of either hand-over', async () => {
    const [a, b, c, d] = await probes.bind('a', 'b', 'c', 'd');
    const [pidOfA, pidOfB, pidOfC, pidOfD] = await Promise.all([a, b, c, d].map((probe) => probe.pid()));
    await b.keepResult('relayed', a.binder, 'make');
    await Promise.all([b.call(d.binder, 'pid'), d.call(c.binder, 'pid'), a.watch(b.binder, 'b died again')]);
    const [thawA, thawC] = [freeze(pidOfA), freeze(pidOfC)];
    await send(await d.make(), 'relayAndDie', 'relayed', c.binder);
    await send(b.binder, 'passOnAndDie', 'relayed', d.binder);
    await Promise.all([probes.died(pidOfB), probes.died(pidOfD)]);
    thawA();
    await a.wait('b died again');
    expect((await a.collect()).made).toBe(1);
    thawC();
    await expectHeldByC(a, c, 'relayed');
  });

  test('works when B is a context that closes as soon as it has sent it', async () => {
    const [a, c] = await probes.bind('a', 'c');
    const context = await probes.connect();
    const [toA, toC] = [await bindProbe(context, 'a'), await bindProbe(context, 'c')];
    const [gift, pidOfC] = await Promise.all([rpc(toA.binder).make(), rpc(toC.binder).pid()]);
    await rpc(toA.binder).watch(new Binder(), 'context closed');
    const thaw = freeze(pidOfC);
    await Promise.all([send(toC.binder, 'open', 'parting gift', gift), context.close()]);
    await a.wait('context closed');
    thaw();
    await expectHeldByC(a, c, 'parting gift');
  });

  test('is freed when C dies instead of reading it', async () => {
    const [a, b, c] = await probes.bind('a', 'b', 'c');
    const pidOfC = await c.pid();
    await b.keepResult('lost gift', a.binder, 'make');
    await b.call(c.binder, 'pid');
    process.kill(pidOfC, 'SIGSTOP');
    await b.passOn('lost gift', c.binder);
    await b.drop('lost gift');
    await probes.kill(pidOfC);
    await untilLeft(0, a, b);
  });
});

test('an object is freed when its only holder dies', async () => {
  const [a, b] = await probes.bind('a', 'b');
  await b.keepResult('held', a.binder, 'make');
  expect((await a.collect()).made).toBe(1);
  await probes.kill(await b.pid());
  await untilLeft(0, a);
});

test('the tables of every party and of the daemon return to their baseline after garbage collection', async () => {
  const system = await startSystem({ apps: [...'abc'].map(probeApp) });
  const context = await system.connect();
  const [a, b, c] = await Promise.all([...'abc'].map(async (name) => rpc((await bindProbe(context, name)).binder)));
  const mine = expose({ echo: (value) => value });
  for (const [probe, next] of [
    [a, b],
    [b, c],
    [c, a],
  ]) {
    await probe.keep('others', [mine, a.binder, b.binder, c.binder]);
    await probe.findEndpoint(mine);
    await probe.call(next.binder, 'pid');
  }
  async function tables() {
    globalThis.gc();
    const apps = await Promise.all([a, b, c].map((probe) => probe.collect()));
    return { apps, here: endpointOf(a.binder).counts(), daemon: (await system.server.dump()).tables };
  }
  await eventually(async () => expect(JSON.stringify(await tables())).not.toMatch(/"pins":[1-9]/));
  const baseline = await tables();

  const journeys = Array.from({ length: 300 }, async () => {
    const binders = [await a.make(), await b.call(c.binder, 'make'), new Binder()];
    await a.call(b.binder, 'call', c.binder, 'call', mine, 'echo', binders);
  });
  await Promise.all(journeys);
  expect(endpointOf(a.binder).counts().imports).toBeGreaterThan(baseline.here.imports);
  for (let count = 0; count < 10; count++) {
    const visitor = await system.connect();
    const { binder } = await bindProbe(visitor, 'a');
    // Some leave while their link is still opening.
    if (count % 2 === 0) await rpc(binder).call(await rpc(binder).make(), 'echo', new Binder());
    await visitor.close();
  }
  await eventually(async () => expect(await tables()).toEqual(baseline));
});
