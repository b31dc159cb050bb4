import {
  Binder,
  DeadObjectException,
  IllegalStateException,
  NoSuchElementException,
  RemoteCallbackList,
  RemoteException,
} from 'nodebinder';
import { describe, expect, test } from 'vitest';
import { expose, Inbox, rpc } from '../support/system.js';
import { send } from './probe-calls.js';
import { bindProbe, blockUntilDead, useProbes } from './probes.js';

const probes = useProbes();

function recipient(inbox = new Inbox()) {
  return { inbox, binderDied: (who) => inbox.push(who) };
}

test('I10: calls in flight and later ones fail when the process dies, and a restart does not revive the proxy', async () => {
  const connection = await bindProbe(await probes.connect(), 'a');
  const old = rpc(connection.binder);
  const pid = await old.pid();
  expect(await old.binder.pingBinder()).toBe(true);
  const failures = await Promise.all([old.wait('never'), old.die()].map((call) => call.catch((error) => error)));
  for (const failure of failures) expect(failure).toBeInstanceOf(DeadObjectException);
  expect(failures[0]).toBeInstanceOf(RemoteException);
  expect(failures[0].message).toContain(`test.a (pid ${pid})`);

  expect(await connection.calls.take(2)).toEqual(['disconnected', 'connected']);
  expect(await rpc(connection.binder).pid()).not.toBe(pid);
  await expect(old.pid()).rejects.toThrow(DeadObjectException);
  await expect(send(old.binder, 'pid')).rejects.toThrow(DeadObjectException);
  expect([await old.binder.pingBinder(), old.binder.isBinderAlive()]).toEqual([false, false]);
});

test('I11: every process that linked is told once, also one that never called the binder', async () => {
  const [a, b] = await probes.bind('a', 'b');
  const mine = recipient();
  a.binder.linkToDeath(mine);
  a.binder.linkToDeath(mine);
  await b.watch(a.binder, 'a died');
  await probes.kill(await a.pid());
  expect(await mine.inbox.next()).toBe(a.binder);
  expect(await b.wait('a died')).toBe(true);
  expect(mine.inbox.items).toEqual([]);
  expect(() => a.binder.linkToDeath(recipient())).toThrow(DeadObjectException);
});

test('I11: linking to a local binder does nothing', () => {
  const [binder, mine] = [new Binder(), recipient()];
  binder.linkToDeath(mine);
  expect([binder.unlinkToDeath(mine), binder.unlinkToDeath(mine)]).toEqual([true, true]);
});

// https://github.com/cloudflare/capnweb/issues/234
test('I11, I12, pitfall 4: a link can be undone, and one made before the death is known is still told', async () => {
  const [a] = await probes.bind('a');
  const [undone, late] = [recipient(), recipient()];
  a.binder.linkToDeath(undone);
  expect(a.binder.unlinkToDeath(undone)).toBe(true);
  expect(() => a.binder.unlinkToDeath(undone)).toThrow(NoSuchElementException);
  const killed = probes.kill(await a.pid());
  a.binder.linkToDeath(late);
  await Promise.all([killed, late.inbox.next()]);
  expect(undone.inbox.items).toEqual([]);
  expect(a.binder.unlinkToDeath(late)).toBe(false);
});

// https://github.com/get-bb/bb/pull/1506
test.runIf(process.platform === 'linux')(
  'a write to a process that has just died rejects, and its last words are still read',
  async () => {
    const [a] = await probes.bind('a');
    const pid = await a.pid();
    const heard = new Inbox();
    await a.keep('last words', 'goodbye');
    const listener = expose({ open: (_name, words) => heard.push(words) });
    // Large enough to be written at once, so that the event loop need not turn before the next write finds the death.
    const dying = send(a.binder, 'passOnAndDie', 'last words', listener, 'x'.repeat(20_000));
    blockUntilDead(pid);
    const late = Promise.allSettled([send(a.binder, 'echo', 'x'.repeat(20_000)), a.echo('x'.repeat(20_000))]);
    expect((await late).map(({ reason }) => reason?.name)).toEqual(['DeadObjectException', 'DeadObjectException']);
    expect(heard.items).toEqual(['goodbye']);
    await Promise.all([dying, probes.died(pid)]);
  },
);

// https://github.com/GoogleChromeLabs/comlink/issues/601
test('pitfall 1: closing a context rejects its calls in flight and all later ones, and others see its binders die', async () => {
  const context = await probes.connect();
  const a = rpc((await bindProbe(context, 'a')).binder);
  const [observer] = await probes.bind('a');
  await a.watch(new Binder(), 'context closed');
  await Promise.all([expect(a.wait('never')).rejects.toThrow(/This context is closed/), context.close()]);
  await expect(a.pid()).rejects.toThrow(/This context is closed/);
  expect(await observer.wait('context closed')).toBe(true);
});

test('the binder of a closed context does not claim that its process has gone', async () => {
  const [context, [observer]] = [await probes.connect(), await probes.bind('a')];
  const a = rpc((await bindProbe(context, 'a')).binder);
  await a.keep('of a context', expose({ hello: () => 'hello' }));
  const passedOn = rpc(await observer.kept('of a context'));
  expect(await passedOn.hello()).toBe('hello');
  await context.close();
  await expect(passedOn.hello()).rejects.toThrow(`(pid ${process.pid}) has closed its context or exited.`);
});

test('one-way calls made just before a close arrive, though the link was still opening', async () => {
  const context = await probes.connect();
  const [observer] = await probes.bind('a');
  const { binder } = await bindProbe(context, 'a');
  await Promise.all([send(binder, 'open', 'farewell', 'sent'), context.close()]);
  expect(await observer.wait('farewell')).toBe('sent');
});

describe('I17: RemoteCallbackList', () => {
  const callbackFor = (binder) => ({ asBinder: () => binder });

  test('pitfall 28: drops the callback of a client that dies, and goes on with the others', async () => {
    const [a, b] = await probes.bind('a', 'b');
    const heard = [];
    await a.listen(expose({ note: (text) => heard.push(text) }), 'mine');
    await a.listen(b.binder, 'replaced');
    await a.listen(b.binder, 'of b');
    expect(await a.broadcast('note', 'first')).toBe(2);
    expect(await b.takeNotes()).toEqual(['start first', 'end first']);
    await probes.kill(await b.pid());
    expect(await a.wait('callback died')).toBe('of b');
    expect(await a.broadcast('note', 'second')).toBe(1);
    expect(heard).toEqual(['first', 'second']);
    expect(await b.binder.pingBinder()).toBe(false);
    expect(await a.listen(b.binder)).toBe(false);
  });

  test('broadcasts to a snapshot, one broadcast at a time', () => {
    const list = new RemoteCallbackList();
    const first = callbackFor(new Binder());
    list.register(first, 'cookie');
    expect(() => list.finishBroadcast()).toThrow(IllegalStateException);
    expect(list.beginBroadcast()).toBe(1);
    expect(() => list.beginBroadcast()).toThrow(IllegalStateException);
    expect(list.unregister(callbackFor(first.asBinder()))).toBe(true);
    expect([list.getBroadcastItem(0), list.getBroadcastCookie(0)]).toEqual([first, 'cookie']);
    list.finishBroadcast();
    expect(list.beginBroadcast()).toBe(0);
  });

  test('refuses callbacks after kill', () => {
    const list = new RemoteCallbackList();
    list.register(callbackFor(new Binder()));
    list.kill();
    expect([list.register(callbackFor(new Binder())), list.getRegisteredCallbackCount()]).toEqual([false, 0]);
  });
});
