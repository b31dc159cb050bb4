import { deepStrictEqual } from 'node:assert';
import { randomBytes } from 'node:crypto';
import {
  BadParcelableException,
  Binder,
  IBinder,
  IllegalArgumentException,
  IllegalStateException,
  NetworkOnMainThreadException,
  NullPointerException,
  Parcel,
  QueueFullException,
  SecurityException,
  ServiceSpecificException,
  TimeoutException,
  TransactionTooLargeException,
  UnsupportedOperationException,
} from 'nodebinder';
import { describe, expect, test } from 'vitest';
import { expose, rpc, startSystem } from '../support/system.js';
import { endpointOf, send } from './probe-calls.js';
import { bindProbe, probeApp, useProbes } from './probes.js';

const MiB = 1024 * 1024;
const probes = useProbes();

describe('calls', () => {
  test('a value crosses two processes and comes back as it was', async () => {
    const [a] = await probes.bind('a');
    const value = { zero: -0, text: '\ud800', long: 2n ** 63n, map: new Map([[1, undefined]]), blob: randomBytes(MiB) };
    deepStrictEqual(await a.echo(value), value);
  });

  test('I3: a local call runs at once, even one-way, and its exception arrives unchanged', async () => {
    const thrown = new RangeError('mine');
    const seen = [];
    const binder = expose({ note: (text) => seen.push(text), fail: () => Promise.reject(thrown) });
    const calls = [rpc(binder).note('two-way'), send(binder, 'note', 'one-way')];
    expect(seen).toEqual(['two-way', 'one-way']);
    await Promise.all(calls);
    await expect(rpc(binder).fail()).rejects.toBe(thrown);
    await expect(send(binder, 'fail')).rejects.toBe(thrown);
  });

  test('I3: queryLocalInterface gives the implementation only for a local binder with that descriptor', async () => {
    const [a] = await probes.bind('a');
    const [binder, implementation] = [new Binder(), {}];
    binder.attachInterface(implementation, 'test.IAdder');
    expect(binder.queryLocalInterface('test.IAdder')).toBe(implementation);
    expect(binder.queryLocalInterface('test.IOther')).toBeNull();
    const remote = await a.adder();
    expect(await remote.getInterfaceDescriptor()).toBe('test.IAdder');
    expect(remote.queryLocalInterface('test.IAdder')).toBeNull();
  });

  test('I4: two-way calls start in order and overlap at await', async () => {
    const [a] = await probes.bind('a');
    const slow = a.note('slow', 'I4');
    await a.note('quick');
    await Promise.all([a.open('I4'), slow]);
    expect(await a.takeNotes()).toEqual(['start slow', 'start quick', 'end quick', 'end slow']);
  });

  test('I5: one-way calls return before they are handled, and run one at a time for each binder', async () => {
    const [a] = await probes.bind('a');
    const other = await a.make();
    await send(a.binder, 'note', '1', 'I5');
    await send(a.binder, 'note', '2');
    await send(other, 'note', 'other');
    expect(await a.takeNotes()).toEqual(['start 1', 'start other', 'end other']);
    await send(a.binder, 'open', 'I5 done');
    await Promise.all([a.open('I5'), a.wait('I5 done')]);
    expect(await a.takeNotes()).toEqual(['end 1', 'start 2', 'end 2']);
  });

  test('I6: calls nested back and forth do not deadlock', async () => {
    const [a] = await probes.bind('a');
    const mine = expose({ down: async (depth) => (depth === 0 ? 0 : 1 + (await a.call(mine, 'down', depth - 1))) });
    expect(await a.call(mine, 'down', 50)).toBe(50);
  });

  test('I9: an unknown code gives false, and a wrong interface token a SecurityException', async () => {
    const [a] = await probes.bind('a');
    const adder = await a.adder();
    async function add(code, descriptor) {
      const [data, reply] = [Parcel.obtain(), Parcel.obtain()];
      if (descriptor) data.writeInterfaceToken(descriptor);
      data.writeInt(2);
      data.writeInt(3);
      return (await adder.transact(code, data, reply)) && reply.readInt();
    }
    expect(await add(1, 'test.IAdder')).toBe(5);
    expect(await add(IBinder.LAST_CALL_TRANSACTION, 'test.IAdder')).toBe(5);
    expect(await add(2, 'test.IAdder')).toBe(false);
    await expect(add(IBinder.LAST_CALL_TRANSACTION + 1, 'test.IAdder')).rejects.toThrow(IllegalArgumentException);
    await expect(add(1, 'test.IOther')).rejects.toThrow(SecurityException);
    await expect(add(1)).rejects.toThrow(SecurityException);
  });
});

describe('exceptions', () => {
  test('I7: the listed exceptions keep their class and message, and a subclass arrives as its base', async () => {
    const [a] = await probes.bind('a');
    const types = [SecurityException, BadParcelableException, IllegalArgumentException, NullPointerException];
    types.push(IllegalStateException, NetworkOnMainThreadException, UnsupportedOperationException);
    for (const Exception of types) {
      await expect(a.fail(new Exception().name, 'why')).rejects.toStrictEqual(new Exception('why'));
    }
    const specific = a.fail('ServiceSpecificException', -42, 'why');
    await expect(specific).rejects.toBeInstanceOf(ServiceSpecificException);
    await expect(specific).rejects.toMatchObject({ errorCode: -42, message: 'why' });
    await expect(a.failWithSubclass()).rejects.toStrictEqual(new SecurityException('refused'));
  });

  test('I8: any other error is logged by the service, which survives, and arrives as RemoteException', async () => {
    const [a] = await probes.bind('a');
    const pid = await a.pid();
    const expected = { name: 'RemoteException', remoteName: 'TypeError', message: 'TypeError: two-way slip' };
    await expect(a.fail('TypeError', 'two-way slip')).rejects.toMatchObject(expected);
    expect((await probes.system.logged(/two-way slip/)).msg).toMatch(/probe-service\.js/);
    await send(a.binder, 'fail', 'SecurityException', 'one-way slip');
    await probes.system.logged(/one-way slip/);
    expect(await a.pid()).toBe(pid);
  });

  test("I8: a service's own DeadObjectException does not make it look dead", async () => {
    const [a] = await probes.bind('a');
    await expect(a.fail('DeadObjectException', 'a third party')).rejects.toMatchObject({ code: 'ERR_REMOTE' });
  });
});

describe('identity', () => {
  async function identityOf(probe) {
    const pid = await probe.pid();
    const { uid, packageName } = (await probes.system.server.dump()).processes.find((each) => each.pid === pid);
    return { uid, pid, packageName };
  }

  test('I13: the calling identity is the immediate caller, across await and among overlapping calls', async () => {
    const [a, b] = await probes.bind('a', 'b');
    const callers = Promise.all([a.callerAfter('I13'), b.call(a.binder, 'callerAfter', 'I13')]);
    await b.call(a.binder, 'open', 'I13');
    expect(await callers).toEqual([{ uid: 9999, pid: process.pid, packageName: null }, await identityOf(b)]);
  });

  test('I13: a one-way call has a uid and no pid', async () => {
    const [a, b] = await probes.bind('a', 'b');
    await b.send(a.binder, 'reportCaller', 'one-way caller');
    expect(await a.wait('one-way caller')).toEqual({ ...(await identityOf(b)), pid: 0 });
  });

  test('I13: in onBind, and in a timer that outlives its call, the identity is the process itself', async () => {
    const [a] = await probes.bind('a');
    await a.callerLater('later');
    expect(await a.wait('later')).toEqual(await identityOf(a));
    expect(await a.kept('caller in onBind')).toEqual(await identityOf(a));
  });

  test('I13: each context of one program is a party of its own', async () => {
    for (const as of ['test.b', 'test.c']) {
      const { binder } = await bindProbe(await probes.connect(as), 'a');
      expect(await rpc(binder).caller()).toMatchObject({ packageName: as, pid: process.pid });
    }
  });

  test('I14: clearCallingIdentity switches to the process itself until it is restored', async () => {
    const [a] = await probes.bind('a');
    expect(await a.callerWhileCleared()).toEqual([await identityOf(a), await a.caller()]);
  });
});

describe('cancellation', () => {
  test("an abort rejects the call with the signal's reason, and fires the call's signal in the service", async () => {
    const [a] = await probes.bind('a');
    const [controller, reason] = [new AbortController(), new Error('enough')];
    const call = rpc(a.binder, { signal: controller.signal }).untilCancelled('abort');
    await a.wait('abort started');
    controller.abort(reason);
    await expect(call).rejects.toBe(reason);
    expect(await a.wait('abort cancelled')).toBe('AbortError');
  });

  test('a call whose signal has already fired is not sent', async () => {
    const [a] = await probes.bind('a');
    await expect(rpc(a.binder, { signal: AbortSignal.abort() }).note('never')).rejects.toThrow(/aborted/);
    expect(await a.takeNotes()).toEqual([]);
  });

  // https://github.com/moleculerjs/moleculer/pull/1313
  test("pitfall 7: a timeout rejects the call, fires the call's signal, and leaves nothing on either side", async () => {
    const [a] = await probes.bind('a');
    await a.findEndpoint(new Binder());
    const baseline = (await a.collect()).calls;
    const hasty = rpc(a.binder, { timeout: 5 });
    await expect(hasty.untilCancelled('timeout')).rejects.toThrow(TimeoutException);
    await expect(hasty.wait('never opened')).rejects.toThrow(TimeoutException);
    expect(await a.wait('timeout cancelled')).toBe('AbortError');
    expect((await a.collect()).calls).toBe(baseline);
    expect(endpointOf(a.binder).counts().calls).toBe(0);
  });

  test("the caller's death fires the call's signal", async () => {
    const [a, b] = await probes.bind('a', 'b');
    const pid = await b.pid();
    await send(b.binder, 'call', a.binder, 'untilCancelled', 'death');
    await a.wait('death started');
    await probes.kill(pid);
    expect(await a.wait('death cancelled')).toBe('DeadObjectException');
  });
});

// https://github.com/grpc/grpc-node/issues/1332
describe('a fast one-way sender', () => {
  const chunk = new Uint8Array(100_000);

  test('pitfall 6: waits for room when it awaits, and loses nothing', async () => {
    const [a] = await probes.bind('a');
    await send(a.binder, 'wait', 'room');
    let sent = 0;
    const sending = (async () => {
      for (; sent < 50; sent++) await send(a.binder, 'note', sent, undefined, chunk);
      await send(a.binder, 'open', 'all sent');
    })();
    for (let trip = 0; trip < 30; trip++) await a.pid();
    expect(sent).toBe(Math.floor(MiB / chunk.length));
    await Promise.all([a.open('room'), sending, a.wait('all sent')]);
    expect(await a.takeNotes()).toEqual([...Array(50).keys()].flatMap((index) => [`start ${index}`, `end ${index}`]));
  });

  test('pitfall 6: is refused past 64 MiB when it does not, and what was accepted arrives', async () => {
    const [a] = await probes.bind('a');
    await send(a.binder, 'wait', 'limit');
    const large = new Uint8Array(8 * MiB);
    const sends = Array.from({ length: 9 }, (_, index) => send(a.binder, 'note', index, undefined, large));
    await expect(sends.pop()).rejects.toThrow(QueueFullException);
    await Promise.all([a.open('limit'), ...sends]);
    expect((await a.takeNotes()).at(-1)).toBe('end 7');
  });
});

// https://github.com/marverenic/Jockey/issues/293
describe('limits', () => {
  test('I15, I16, pitfall 27: too large a request or reply is its own error, with size and limit, and the binding survives', async () => {
    const connection = await bindProbe(await probes.connect(), 'a');
    const a = rpc(connection.binder);
    expect((await a.bytes(16 * MiB - 100)).length).toBe(16 * MiB - 100);
    const tooLarge = { code: 'ERR_TRANSACTION_TOO_LARGE', message: expect.stringMatching(/\d{8} bytes .* 16777216/) };
    for (const size of [16 * MiB, 40 * MiB]) {
      await expect(a.echo(new Uint8Array(size))).rejects.toMatchObject(tooLarge);
      await expect(send(a.binder, 'echo', new Uint8Array(size))).rejects.toMatchObject(tooLarge);
      await expect(a.bytes(size)).rejects.toMatchObject(tooLarge);
    }
    await expect(a.echo('€'.repeat(6 * MiB))).rejects.toMatchObject(tooLarge);
    expect(await a.echo('still here')).toBe('still here');
    expect(connection.calls.items).toEqual([]);
  });

  test('I15: maxTransactionBytes holds in both directions', async () => {
    const system = await startSystem({ apps: [probeApp('a')], maxTransactionBytes: 20 * MiB });
    const a = rpc((await bindProbe(await system.connect(), 'a')).binder);
    expect((await a.echo(new Uint8Array(19 * MiB))).length).toBe(19 * MiB);
    await expect(a.echo(new Uint8Array(20 * MiB))).rejects.toThrow(TransactionTooLargeException);
    await expect(a.bytes(20 * MiB)).rejects.toThrow(TransactionTooLargeException);
  });

  test('too deep a request or reply is refused, and the binding survives', async () => {
    const [a] = await probes.bind('a');
    const deepest = await a.nested(128);
    await expect(a.nested(129)).rejects.toThrow(/nested more than 128 deep/);
    await expect(a.echo(deepest)).rejects.toThrow(BadParcelableException);
    expect(await a.echo(deepest[0])).toEqual(deepest[0]);
  });
});
