import { Service } from 'nodebinder';
import { expect, test } from 'vitest';
import { AUTO, LONG_WAIT, ownStage, PACKAGE, sharedStage } from './stage.js';

const stage = sharedStage({ restart: { delayMs: 1, factor: 4, maxDelayMs: 16 } });

test('T1, S1, S2, S4, S5, M7: starts do not nest, ids begin again, and the process is reused', async () => {
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  const pid = await stage.system.pidOf(PACKAGE);
  await stage.start('B');
  await stage.sees('cmd(B,0,2)');
  expect(await stage.stop()).toBe(true);
  await stage.sees('onDestroy');
  expect(await stage.stop()).toBe(false);
  await stage.start('C');
  await stage.sees('onCreate cmd(C,0,1)');
  expect(await stage.system.pidOf(PACKAGE)).toBe(pid);
});

test('S4: a service outlives the client that started it', async () => {
  const starter = await stage.system.connect();
  await starter.startService(stage.intent('A'));
  await starter.close();
  await stage.sees('onCreate cmd(A,0,1)');
  await stage.seesNothing();
  expect(await stage.stop()).toBe(true);
  await stage.sees('onDestroy');
});

test('T2, S6: a stop overtakes a cold launch', async () => {
  const stage = await ownStage();
  expect((await Promise.all([stage.start('A'), stage.start('B'), stage.stop()]))[2]).toBe(true);
  await stage.sees('onCreate cmd(A,0,1) cmd(B,0,2) onDestroy');
  await Promise.all([stage.start('A'), stage.stop(), stage.start('B')]);
  await stage.sees('onCreate cmd(A,0,1) onDestroy onCreate cmd(B,0,1)');
});

test('T3, S1, S7, S9: a callback waits for the one before it, and stopSelfResult loses to a newer start', async () => {
  const { self, release } = await stage.startAndHold('A');
  await stage.sees('onCreate cmd(A,0,1)');
  await stage.start('B');
  expect(await self.stopSelfResult(1)).toBe(false);
  expect(stage.system.trace.items).toEqual([]);
  release();
  await stage.sees('cmd(B,0,2)');
  expect(await self.stopSelfResult(2)).toBe(true);
  await stage.sees('onDestroy');
  await stage.start('C');
  await stage.sees('onCreate cmd(C,0,1)');
  expect(await self.stopSelfResult(1)).toBe(false);
});

test('T4, S3, S12, S17, S18: by default a service is sticky, and restarts with a null intent, ever later', async () => {
  await Promise.all([stage.start('A'), stage.start('B')]);
  await stage.sees('onCreate cmd(A,0,1) cmd(B,0,2)');
  for (const [startId, delayMs] of [
    [3, 1],
    [4, 4],
  ]) {
    await stage.killAtRest();
    expect(await stage.system.event('restart-scheduled')).toMatchObject({ delayMs, death: { signal: 'SIGKILL' } });
    await stage.sees(`onCreate cmd(null,0,${startId})`);
  }
});

test('T4, S13: START_STICKY_COMPATIBILITY restarts with onCreate alone', async () => {
  stage.script({ mode: Service.START_STICKY_COMPATIBILITY });
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  await stage.killAtRest();
  await stage.sees('onCreate');
});

test('S3: the modes and flags have their values, and any other result crashes the process', async () => {
  const { START_STICKY_COMPATIBILITY, START_STICKY, START_NOT_STICKY, START_REDELIVER_INTENT } = Service;
  expect([START_STICKY_COMPATIBILITY, START_STICKY, START_NOT_STICKY, START_REDELIVER_INTENT]).toEqual([0, 1, 2, 3]);
  expect([Service.START_FLAG_REDELIVERY, Service.START_FLAG_RETRY]).toEqual([1, 2]);
  const stage = await ownStage(LONG_WAIT);
  stage.script({ mode: 4 });
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  const { death } = await stage.system.event('process-died');
  expect(death).toMatchObject({ reason: 'exception', message: expect.stringContaining('Service.START_ modes') });
});

test('T5, S12, S21: a start during the wait launches at once, and a stop cancels the restart', async () => {
  const stage = await ownStage(LONG_WAIT);
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  await stage.killAtRest();
  await stage.start('B');
  await stage.sees('onCreate cmd(B,0,2)');
  await stage.killAtRest();
  expect(await stage.stop()).toBe(true);
  expect(await stage.server.dump()).toMatchObject({ services: [], processes: [] });
});

test('T6, S14, S15, S16: a start that never returns is delivered three times, then reported', async () => {
  stage.script({ hangIn: 'onStartCommand' });
  await stage.start('A');
  for (const flags of [0, 2, 2]) {
    await stage.sees(`onCreate cmd(A,${flags},1)`);
    await stage.kill();
  }
  expect(await stage.stop()).toBe(false);
  expect((await stage.server.dump()).droppedStarts.at(-1)).toMatchObject({ startId: 1, reason: 'retry-limit' });
  await stage.system.logged(/^Dropped start 1 of .*Puppet.*the process died at every delivery/);
});

test('T7, S10, S15, S16: redelivery, its flags and its limit', async () => {
  const mode = Service.START_REDELIVER_INTENT;
  stage.script({ mode });
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1)');
  stage.script({ mode, hangIn: 'onStartCommand' });
  await stage.killAtRest();
  await stage.sees('onCreate cmd(A,1,1)');
  stage.script({ mode });
  await stage.kill();
  for (const flags of [3, 1, 1, 1, 1]) {
    await stage.sees(`onCreate cmd(A,${flags},1)`);
    await stage.killAtRest();
  }
  expect(await stage.stop()).toBe(false);
  expect(await stage.system.event('start-dropped')).toMatchObject({ cause: { reason: 'redelivery-limit' } });
});

test('T8, S16, S22: a start that always throws crashes the process three times, each with its stack', async () => {
  stage.script({ throwIn: 'onStartCommand' });
  await stage.start('A');
  await stage.sees('onCreate cmd(A,0,1) onCreate cmd(A,2,1) onCreate cmd(A,2,1)');
  await stage.system.event('start-dropped');
  const crash = { reason: 'exception', stack: expect.stringMatching(/thrown in onStartCommand.*puppet\.js:\d+/s) };
  expect((await stage.server.dump()).recentDeaths.slice(-3)).toMatchObject([crash, crash, crash]);
});

test('T8, S22, S23, B15, pitfall 10: a bound service that throws in onCreate is given up at the limit', async () => {
  const stage = await ownStage({ restart: { delayMs: 0, crashLimit: 2 } });
  const c1 = stage.connection();
  stage.script({ throwIn: 'onCreate' });
  await stage.bind(c1, AUTO);
  await stage.sees('onCreate onCreate');
  await stage.sees('died', c1);
  expect((await stage.server.dump()).services).toMatchObject([
    { state: 'given-up', crashes: 2, lastDeath: { message: 'Error: thrown in onCreate' } },
  ]);
});

test('S22: a throw in onDestroy crashes the process too, and restarts nothing', async () => {
  stage.script({ throwIn: 'onDestroy' });
  await Promise.all([stage.start('A'), stage.stop()]);
  await stage.sees('onCreate cmd(A,0,1) onDestroy');
  expect((await stage.system.event('process-died')).death.message).toBe('Error: thrown in onDestroy');
});

test('S26, B15: force-stop runs no callback and restarts nothing, and a later start works', async () => {
  const c1 = stage.connection();
  await Promise.all([stage.bind(c1, AUTO), stage.start('A')]);
  await stage.sees('onCreate onBind(k) cmd(A,0,1)');
  await stage.sees('connected', c1);
  await stage.server.forceStop(PACKAGE);
  await stage.sees('disconnected died', c1);
  await stage.seesNothing();
  expect((await stage.server.dump()).recentDeaths.at(-1).reason).toBe('force-stop');
  await stage.start('B');
  await stage.sees('onCreate cmd(B,0,1)');
});
