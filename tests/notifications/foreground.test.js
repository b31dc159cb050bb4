import { Context, IllegalStateException, Notification, PendingIntent, SecurityException, Service } from 'nodebinder';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { IRpc, intentFor, openSystem, RecordingConnection, rpc, startSystem } from '../support/system.js';
import { FOREGROUND_SERVICE, managerOf, showing, shown, titled } from './support.js';

const P = 'com.test.player';
const source = `
  export class Player extends Service {
    onCreate() { trace('onCreate'); }
    async onStartCommand(intent, flags, startId) {
      trace('cmd(' + (intent?.getAction() ?? null) + ',' + flags + ',' + startId + ')');
      if (intent?.getAction() === 'keep') await this.startForeground(1, new Notification());
      if (intent?.getAction() === 'quit') await this.stopSelf();
    }
    onBind() {
      const outcome = (promise) => promise.then(() => null, (error) => error.name + ': ' + error.message);
      return expose({
        start: (...args) => outcome(this.startForeground(...args)),
        stop: (...args) => outcome(this.stopForeground(...args)),
      });
    }
    onDestroy() { trace('onDestroy'); }
  }
  export class Twin extends Player {}`;
const app = { package: P, usesPermissions: [FOREGROUND_SERVICE], services: ['Player', 'Twin'], source };
const player = (action = 'A') => intentFor(P, 'Player').setAction(action);
const note = (title = 'Playing') => titled(title).build();

let system, context, manager;
beforeAll(async () => {
  system = await openSystem({ apps: [app, { package: 'com.test.bare', services: ['Player'], source }] });
  context = await system.connect();
  manager = await managerOf(system, P);
});
afterEach(async () => {
  await Promise.all(['Player', 'Twin'].map((name) => stop(name)));
  await manager.cancelAll();
  expect(showing(system)).toEqual([]);
  expect((await system.server.dump()).tables).toMatchObject({ foregroundTies: 0, foregroundDeadlines: 0 });
  system.trace.items.length = 0;
  system.events.items.length = 0;
});
afterAll(() => system.close());

const ids = () => showing(system).map((key) => Number(key.split('/')[1]));
const returned = (name) => system.event('service-callback', ({ callback }) => callback === name);
const rank = async () => (await system.server.dump()).processes.find(({ name }) => name === P).rank;

/** Starts the service, and gives a way to call it that neither keeps it nor ranks it. */
async function start(name = 'Player', packageName = P) {
  const [intent, connection] = [intentFor(packageName, name), new RecordingConnection()];
  await context.startService(intent);
  await context.bindService(intent, connection, Context.BIND_WAIVE_PRIORITY);
  await connection.calls.next();
  return rpc(connection.binder);
}

async function stop(name = 'Player') {
  if (await context.stopService(intentFor(P, name))) await returned('onDestroy');
}

test('F1, M3: a foreground service shows what cannot be dismissed, and makes its process perceptible', async () => {
  const service = await start();
  expect(await rank()).toBe('service');
  await service.start(1, note());
  expect(shown(system, `${P}/1`)).toMatchObject({ title: 'Playing', foreground: true, dismissible: false });
  expect((await system.server.dump()).services).toMatchObject([{ foreground: true }]);
  expect(await rank()).toBe('perceptible');
  await expect(system.server.notifications.dismiss(`${P}/1`)).rejects.toThrow(IllegalStateException);
  await service.stop();
  expect([await rank(), ids()]).toEqual(['service', []]);
});

test('F1, F7: a service that is only bound may call it, and still ends with its binding', async () => {
  const binding = await context.bind(player(), IRpc);
  await binding.service.start(1, note());
  expect(ids()).toEqual([1]);
  await binding.close();
  await returned('onDestroy');
  expect((await system.event('notification-removed')).reason).toBe('service-ended');
});

test('F2, F3: id 0, no notification and no permission are refused; a type is optional', async () => {
  const service = await start();
  expect(await service.start(0, note())).toMatch(/^IllegalArgumentException: .* a non-zero integer/);
  expect(await service.start(1, null)).toMatch(/^IllegalArgumentException: The notification must be/);
  expect(await service.stop(3)).toMatch(/^IllegalArgumentException: .*STOP_FOREGROUND_/);
  const bare = await start('Player', 'com.test.bare');
  expect(await bare.start(1, note())).toMatch(/^SecurityException: .*FOREGROUND_SERVICE.*nodebinder\.json/);
  expect((await system.event('refused')).request).toBe('startForeground');
  await system.server.forceStop('com.test.bare');
  expect(ids()).toEqual([]);
  expect(await service.start(1, note(), 2)).toBe(null);
});

test('F4: the same id updates the notification, and another id replaces it', async () => {
  const service = await start();
  await service.start(1, note('one'));
  await service.start(1, note('two'));
  expect(system.server.notifications.list()).toMatchObject([{ id: 1, title: 'two' }]);
  await service.start(2, note());
  expect(ids()).toEqual([2]);
});

test.each([
  [true, [], [2], []],
  [Service.STOP_FOREGROUND_REMOVE, [], [2], []],
  [false, [1], [2], []],
  [Service.STOP_FOREGROUND_LEGACY, [1], [2], []],
  [Service.STOP_FOREGROUND_DETACH, [1], [1, 2], [1]],
])('T17, F4, F5, F6, F7: stopForeground(%s)', async (how, afterStop, afterRestart, afterEnd) => {
  const service = await start();
  await service.start(1, note());
  await service.stop(how);
  expect(ids()).toEqual(afterStop);
  expect(system.server.notifications.list().some(({ foreground }) => foreground)).toBe(false);
  await service.start(2, note());
  expect(ids()).toEqual(afterRestart);
  await stop();
  expect(ids()).toEqual(afterEnd);
});

test('F5, F6: a second stopForeground does nothing, and a kept notification goes with the service', async () => {
  const service = await start();
  await service.start(1, note());
  await service.stop(false);
  await service.stop(true);
  expect(shown(system, `${P}/1`).dismissible).toBe(true);
  await stop();
  expect(ids()).toEqual([]);
});

test('F7: a notification that two services share goes with the last of them', async () => {
  for (const name of ['Player', 'Twin']) await (await start(name)).start(1, note());
  await stop('Player');
  expect(shown(system, `${P}/1`).foreground).toBe(true);
  await stop('Twin');
  expect(ids()).toEqual([]);
});

test('F12, F15, F16: it stays through an update, a cancel, a tap and the deletion of its channel', async () => {
  await (await start()).start(1, note());
  await manager.notify(1, titled('Updated').setChannelId('music').setAutoCancel(true).build());
  await manager.cancel(1);
  await manager.cancelAll();
  await system.server.notifications.tap(`${P}/1`);
  await expect(manager.deleteNotificationChannel('music')).rejects.toThrow(SecurityException);
  expect(shown(system, `${P}/1`)).toMatchObject({ title: 'Updated', foreground: true });
  const [active] = await manager.getActiveNotifications();
  expect(active.getNotification().flags).toBe(Notification.FLAG_AUTO_CANCEL | Notification.FLAG_FOREGROUND_SERVICE);
});

test('F13: it is exempt from the quota, but only while it is in the foreground', async () => {
  const service = await start();
  await Promise.all(Array.from({ length: 50 }, (_, id) => manager.notify(100 + id, note())));
  await service.start(1, note());
  expect(ids()).toHaveLength(51);
  await service.stop(Service.STOP_FOREGROUND_DETACH);
  expect(ids()).toHaveLength(50);
  expect((await system.event('notification-removed')).reason).toBe('over-quota');
});

test('below PRIORITY_LOW the system adds a notice, which neither the app nor the user can remove', async () => {
  const [service, notice] = [await start(), `@system/1/${P}`];
  const at = (priority) => titled('x').setPriority(priority).build();
  await service.start(1, at(Notification.PRIORITY_LOW));
  expect(shown(system, notice)).toBeUndefined();
  await manager.notify(1, at(Notification.PRIORITY_MIN));
  await manager.cancelAll();
  await system.server.notifications.dismissAll();
  expect(shown(system, notice)).toMatchObject({ fromSystem: true, title: `${P} is running in the background` });
  await service.start(1, at(Notification.PRIORITY_DEFAULT));
  expect(shown(system, notice)).toBeUndefined();
  await service.start(1, at(Notification.PRIORITY_MIN));
  expect(shown(system, notice)).toBeDefined();
  await service.stop(false);
  expect(showing(system)).toEqual([`${P}/1`]);
});

describe('the promise of startForegroundService', () => {
  const TRACE = (action) => ['onCreate', `cmd(${action},0,1)`, 'onDestroy'];
  const crashOf = async (where) => (await where.event('process-died')).death;

  test('T18, F8, F12: the notification goes with the process, and comes back unasked, as it last was', async () => {
    await context.startForegroundService(player('keep'));
    await returned('onStartCommand');
    await manager.notify(1, note('Track 2'));
    await manager.cancel(1);
    expect(ids()).toEqual([1]);
    await system.kill(P);
    expect(ids()).toEqual([]);
    await returned('onStartCommand');
    expect(await system.trace.take(4)).toEqual(['onCreate', 'cmd(keep,0,1)', 'onCreate', 'cmd(null,0,2)']);
    expect(shown(system, `${P}/1`)).toMatchObject({ title: 'Track 2', foreground: true });
    expect(await rank()).toBe('perceptible');
  });

  test('F9: a service that is in the foreground already owes nothing', async () => {
    await (await start()).start(1, note());
    const pid = await system.pidOf(P);
    await context.startForegroundService(player('quit'));
    await returned('onDestroy');
    await start();
    expect(await system.pidOf(P)).toBe(pid);
  });

  test('F10: a stop that overtakes the start does not crash a service that keeps the promise', async () => {
    await system.server.forceStop(P);
    await Promise.all([context.startForegroundService(player('keep')), context.stopService(player())]);
    await returned('onDestroy');
    expect(await system.trace.take(3)).toEqual(TRACE('keep'));
    expect((await system.server.dump()).processes).toMatchObject([{ name: P, state: 'running' }]);
  });

  test.each([
    ['stopSelf', 'quit', () => {}],
    ['stopService', 'A', () => context.stopService(player())],
  ])('T18, F10: %s before startForeground crashes the app', async (_how, action, end) => {
    await context.startForegroundService(player(action));
    await end();
    expect(await crashOf(system)).toMatchObject({
      reason: 'exception',
      message: expect.stringMatching(/^ForegroundServiceDidNotStartInTimeException: .*Player .*before it was stopped/),
    });
    expect(await system.trace.take(3)).toEqual(TRACE(action));
  });

  test('F10: a PendingIntent for a foreground service makes the same promise', async () => {
    await (await PendingIntent.getForegroundService(context, 0, player('quit'))).send();
    expect((await crashOf(system)).message).toMatch(/^ForegroundServiceDidNotStartInTimeException/);
  });

  test('T18, F9, F10: past the deadline a service is stopped and crashed; one that is bound gets an ANR', async () => {
    const hasty = await startSystem({ apps: [app], foregroundStartMs: 30 });
    const client = await hasty.connect();
    await client.startForegroundService(player());
    expect((await crashOf(hasty)).message).toMatch(/^ForegroundServiceDidNotStartInTimeException: .* within 30 ms/);
    expect(await hasty.trace.take(3)).toEqual(TRACE('A'));
    expect((await hasty.server.dump()).services).toEqual([]);

    await client.bind(player(), IRpc);
    await client.startForegroundService(player());
    expect(await crashOf(hasty)).toMatchObject({ reason: 'anr', message: expect.stringMatching('within 30 ms') });
    expect((await hasty.server.dump()).services).toMatchObject([{ started: false }]);
  });

  test('a shutdown crashes no service that has yet to call it', async () => {
    const closing = await startSystem({ apps: [app] });
    await (await closing.connect()).startForegroundService(player());
    await closing.trace.take(2);
    await closing.server.close();
    expect((await crashOf(closing)).reason).toBe('shutdown');
  });
});

test('F16: force-stop clears a foreground notification and its notice', async () => {
  await (await start()).start(1, titled('x').setPriority(Notification.PRIORITY_MIN).build());
  expect(showing(system)).toHaveLength(2);
  await system.server.forceStop(P);
  expect(showing(system)).toEqual([]);
});
