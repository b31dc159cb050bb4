import { Context, DeadObjectException, IllegalArgumentException, Intent, RuntimeException, Service } from 'nodebinder';
import { expect, test } from 'vitest';
import { Inbox, IRpc, intentFor, rpc } from '../support/system.js';
import { AUTO, LONG_WAIT, ownStage, PACKAGE, sharedStage } from './stage.js';

const stage = sharedStage();

/** A connection that is bound, and has been connected. */
async function connected(flags, key) {
  const connection = stage.connection();
  expect(await stage.bind(connection, flags, key)).toBe(true);
  await stage.sees('connected', connection);
  return connection;
}

test('T9, B1, B10, B12, B20: unbind is silent for the client, and its binder lives on', async () => {
  const c1 = await connected(AUTO);
  await stage.sees('onCreate onBind(k)');
  await stage.unbind(c1);
  await stage.sees('onUnbind(k) onDestroy');
  expect(await rpc(c1.binder).key()).toBe('k');
  await expect(stage.unbind(c1)).rejects.toThrow(IllegalArgumentException);
});

test('T10, B4, B5, B15, B16: without the flag a binding waits, then dies for good', async () => {
  const c1 = stage.connection();
  expect(await stage.bind(c1, 0)).toBe(true);
  await stage.seesNothing();
  await stage.start('A');
  await stage.sees('onCreate onBind(k) cmd(A,0,1)');
  await stage.sees('connected', c1);
  const c2 = await connected(0);
  expect(c2.binder).toBe(c1.binder);
  await stage.unbind(c2);
  await stage.seesNothing();
  await stage.stop();
  await stage.sees('onUnbind(k) onDestroy');
  await stage.sees('disconnected died', c1);
  await stage.start('B');
  await stage.sees('onCreate cmd(B,0,1)');
  await stage.seesNothing();
  await stage.unbind(c1);
});

test('T11, B8, B15: after onUnbind returned true, the next client brings onRebind with the first intent', async () => {
  const c1 = stage.connection();
  stage.script({ rebind: true });
  await Promise.all([stage.bind(c1, 0, 'k:1'), stage.start('A')]);
  await stage.sees('onCreate onBind(k:1) cmd(A,0,1)');
  await stage.sees('connected', c1);
  await stage.unbind(c1);
  await stage.sees('onUnbind(k:1)');
  await stage.bind(c1, 0, 'k:2');
  await stage.sees('onRebind(k:1)');
  await stage.sees('connected', c1);
  await stage.stop();
  await stage.sees('onUnbind(k:1) onDestroy');
  await stage.sees('disconnected died', c1);
});

test('T12, B2, B6: the cache is per key', async () => {
  const [c1, c2, c3] = [await connected(AUTO, 'X:1'), await connected(AUTO, 'X:2'), await connected(AUTO, 'Y')];
  await stage.sees('onCreate onBind(X:1) onBind(Y)');
  expect(await Promise.all([c1, c2, c3].map(({ binder }) => rpc(binder).key()))).toEqual(['X:1', 'X:1', 'Y']);
  await stage.unbind(c1);
  await stage.seesNothing();
  await stage.unbind(c2);
  await stage.sees('onUnbind(X:1)');
  await stage.unbind(c3);
  await stage.sees('onUnbind(Y) onDestroy');
});

test('T13, B5, B11, S2, S5: started and bound', async () => {
  const stage = await ownStage();
  const c1 = stage.connection();
  await Promise.all([stage.start('A'), stage.bind(c1, AUTO)]);
  await stage.sees('onCreate onBind(k) cmd(A,0,1)');
  await stage.sees('connected', c1);
  expect([await stage.stop(), await stage.stop()]).toEqual([true, true]);
  const { self, release } = await stage.startAndHold('B');
  await stage.sees('cmd(B,0,2)');
  release();
  expect(await self.stopSelfResult(2)).toBe(true);
  await stage.seesNothing();
  await stage.unbind(c1);
  await stage.sees('onUnbind(k) onDestroy');
});

test('T14, B13, B14, S17: a kill under an AUTO binding', async () => {
  stage.script({ mode: Service.START_NOT_STICKY });
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  const c1 = await connected(AUTO);
  await stage.sees('onBind(k)');
  const first = c1.binder;
  await stage.killAtRest();
  await stage.sees('onCreate onBind(k)');
  await stage.sees('disconnected connected', c1);
  await expect(rpc(first).key()).rejects.toThrow(DeadObjectException);
  expect(await rpc(c1.binder).key()).toBe('k');
  await stage.unbind(c1);
  await stage.sees('onUnbind(k) onDestroy');
});

test('B17: a null binding is never disconnected, and is reported again after a restart', async () => {
  const c1 = stage.connection();
  stage.script({ nullBinder: true });
  await stage.bind(c1, AUTO);
  await stage.sees('nullBinding', c1);
  await stage.killAtRest();
  await stage.sees('onCreate onBind(k) onCreate onBind(k)');
  await stage.sees('nullBinding', c1);
});

test('B18, B19: a connection hears of a binder once, holds one at a time, and one unbind ends all', async () => {
  const c1 = await connected(AUTO, 'X');
  await stage.bind(c1, AUTO, 'X');
  await stage.bind(c1, AUTO, 'Y');
  await stage.sees('disconnected connected', c1);
  expect(await rpc(c1.binder).key()).toBe('Y');
  await stage.unbind(c1);
  await stage.sees('onCreate onBind(X) onBind(Y) onUnbind(X) onUnbind(Y) onDestroy');
});

test('T15, B12, B23, S21, pitfall 29: a client may leave while it is connecting, or waiting for a restart', async () => {
  const stage = await ownStage(LONG_WAIT);
  const c1 = stage.connection();
  await Promise.all([stage.bind(c1, AUTO), stage.unbind(c1)]);
  await stage.seesNothing();
  await Promise.all([stage.bind(c1, AUTO), stage.unbind(c1)]);
  await stage.sees('onCreate onBind(k) onUnbind(k) onDestroy');
  await stage.seesNothing();

  await stage.bind(c1, AUTO);
  await stage.sees('onCreate onBind(k)');
  await stage.killAtRest();
  await stage.sees('connected disconnected', c1);
  await stage.unbind(c1);
  expect(await stage.server.dump()).toMatchObject({ services: [], processes: [] });
});

test('T15, B22, pitfall 28: the bindings of a killed client are released', async () => {
  const stranger = intentFor(PACKAGE, 'Stranger');
  const stage = await ownStage(LONG_WAIT);
  await stage.context.startService(stranger);
  await stage.sees('onCreate onBind(k)');
  const pid = await stage.system.kill(`${PACKAGE}:stranger`);
  await stage.sees('onUnbind(k) onDestroy');
  expect(await stage.system.event('service-unbound')).toMatchObject({ client: { packageName: PACKAGE, pid } });
});

test('T15, B3, B22, pitfall 29: a neighbour gets the very object, and its leak is logged with the bind site', async () => {
  const neighbour = await stage.context.bind(intentFor(PACKAGE, 'Neighbour'), IRpc);
  expect(await neighbour.service.gotTheVeryObject()).toBe(true);
  const pid = await stage.system.pidOf(PACKAGE);
  await neighbour.close();
  await stage.sees('onCreate onBind(k) onUnbind(k) onDestroy');
  expect(await stage.system.logged(/Neighbour was destroyed without unbinding/)).toMatchObject({
    tag: 'ServiceConnectionLeaked',
    msg: expect.stringMatching(/bindCarelessly \(.*puppet\.js:\d+/),
  });
  expect(await stage.system.pidOf(PACKAGE)).toBe(pid);
});

test('B3, B12, pitfall 31: callbacks go through the executor, and one that is queued at an unbind is dropped', async () => {
  const tasks = new Inbox();
  const executor = { execute: (task) => tasks.push(task) };
  const [kept, dropped] = [stage.connection(), stage.connection()];
  for (const connection of [kept, dropped]) await stage.context.bindService(stage.intent(), AUTO, executor, connection);
  const queued = await tasks.take(2);
  await stage.sees('onCreate onBind(k)');
  await stage.seesNothing();
  await stage.unbind(dropped);
  for (const task of queued) task();
  await stage.sees('connected', kept);
});

test('B20: a null connection, another Context and another executor are refused, and the binding stays', async () => {
  const c1 = await connected(AUTO);
  await stage.sees('onCreate onBind(k)');
  const other = await stage.system.connect();
  await expect(other.unbindService(c1)).rejects.toThrow(IllegalArgumentException);
  await other.close();
  await expect(stage.bind(null, AUTO)).rejects.toThrow(IllegalArgumentException);
  await expect(stage.unbind(null)).rejects.toThrow(IllegalArgumentException);
  await expect(stage.unbind(stage.connection())).rejects.toThrow(IllegalArgumentException);
  await expect(stage.context.bindService(stage.intent(), AUTO, { execute() {} }, c1)).rejects.toThrow(RuntimeException);
});

test('B21, pitfall 30: after a bind that gave false or threw, one unbind succeeds', async () => {
  const c1 = stage.connection();
  const attempts = [
    [intentFor(PACKAGE, 'Missing'), false],
    [new Intent('implicit'), 'IllegalArgumentException'],
    [intentFor(PACKAGE, 'Private'), 'SecurityException'],
  ];
  for (const [intent, outcome] of attempts) {
    expect(await stage.context.bindService(intent, c1, AUTO).catch(({ name }) => name)).toBe(outcome);
    await stage.unbind(c1);
    await expect(stage.unbind(c1)).rejects.toThrow(IllegalArgumentException);
  }
});

test('B24: the flags have their values, and a bind over the limit gives false', async () => {
  const names = ['AUTO_CREATE', 'DEBUG_UNBIND', 'NOT_FOREGROUND', 'ABOVE_CLIENT', 'ALLOW_OOM_MANAGEMENT'];
  names.push('WAIVE_PRIORITY', 'IMPORTANT', 'ADJUST_WITH_ACTIVITY', 'NOT_PERCEPTIBLE');
  expect(names.map((name) => Context[`BIND_${name}`])).toEqual(names.map((_, bit) => 1 << bit));
  const stage = await ownStage({ maxBindings: 1 });
  expect([await stage.bind(stage.connection(), 0), await stage.bind(stage.connection(), 0)]).toEqual([true, false]);
});

test('every step of a life is an event', async () => {
  const stage = await ownStage({ idleMs: 0, exitMs: Infinity });
  const c1 = stage.connection();
  await Promise.all([stage.bind(c1, AUTO), stage.start('A')]);
  await stage.sees('onCreate onBind(k) cmd(A,0,1)');
  await stage.sees('connected', c1);
  await stage.seesNothing();
  const died = stage.server.waitFor('process-died');
  await Promise.all([stage.stop(), stage.unbind(c1)]);
  await stage.sees('onUnbind(k) onDestroy');
  await died;
  const steps = stage.system.events.items.filter(({ type }) => type !== 'log');
  expect(steps.map(({ type, callback }) => callback ?? type).join(' ')).toBe(
    'service-bound process-started start-accepted process-attached onCreate onBind service-connected onStartCommand ' +
      'service-unbound service-down onUnbind onDestroy process-died',
  );
  expect((await stage.server.dump()).recentDeaths).toMatchObject([{ reason: 'idle', exitCode: 0 }]);
});
