import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ComponentName, IllegalStateException, JobInfo, PersistableBundle } from 'nodebinder';
import { StoreError, startSystemServer } from 'nodebinder/server';
import { expect, onTestFinished, test } from 'vitest';
import { intentFor, startSystem, writeApp } from '../support/system.js';
import { job, schedulerOf, WORKER, WORKER_APP } from './apps.js';
import { homeFor } from './daemon.js';

const HOUR = 3_600_000;

const intent = (action, does = null) => intentFor(WORKER, 'Queue').setAction(action).putExtra('does', does);

test('persisted jobs come back as they were; cancelled, replaced, finished and other jobs do not', async () => {
  const home = homeFor(WORKER_APP);
  const first = await startSystem(home);
  const scheduler = schedulerOf(await first.connect(WORKER));
  const later = (id) => job(id).setPersisted(true).setMinimumLatency(HOUR);
  const rich = later(1)
    .setExtras(new PersistableBundle({ since: 5n }))
    .setOverrideDeadline(2 * HOUR)
    .setRequiredNetworkType(JobInfo.NETWORK_TYPE_UNMETERED)
    .setRequiresCharging(true)
    .build();
  // Back to back, so that requests which need no write would overtake those that do.
  await Promise.all([
    scheduler.forNamespace('library').schedule(rich),
    scheduler.schedule(later(2).build()),
    scheduler.cancel(2),
    scheduler.schedule(later(3).build()),
    scheduler.schedule(later(3).setPersisted(false).build()),
    scheduler.schedule(job(4, 'return').setPersisted(true).build()),
  ]);
  await first.event('job-ended');
  await scheduler.schedule(job(5).setPersisted(true).build());
  expect((await first.trace.take(5)).at(-1)).toBe('onStartJob 5');
  const [before] = first.server.jobs.list();
  await first.close();
  expect(first.trace.items).toEqual(['onStopJob 5 reason 4', 'onDestroy']);

  const second = await startSystem(home);
  expect(await second.trace.take(2)).toEqual(['onCreate', 'onStartJob 5']);
  const [after, ...others] = second.server.jobs.list();
  expect(others.map(({ id }) => id)).toEqual([5]);
  expect(Math.abs(after.earliestAt - before.earliestAt)).toBeLessThan(100);
  expect(
    await schedulerOf(await second.connect(WORKER))
      .forNamespace('library')
      .getPendingJob(1),
  ).toEqual(rich);

  // J12
  await second.server.forceStop(WORKER);
  await second.close();
  expect((await startSystem(home)).server.jobs.list()).toEqual([]);
});

test('starts and jobs wait while their app is away, and a failed start stays failed until it is retried', async () => {
  const home = homeFor(WORKER_APP);
  const first = await startSystem(home);
  const context = await first.connect(WORKER);
  // The stop must not overtake the start that is being written.
  const [, stopped] = await Promise.all([context.startService(intent('A', 'keep')), context.stopService(intent('A'))]);
  expect(stopped).toBe(true);
  await context.startService(intent('B', 'keep'));
  await schedulerOf(context).schedule(
    job(1, null, new ComponentName(WORKER, '.Job')).setPersisted(true).setMinimumLatency(HOUR).build(),
  );
  await first.close();

  const away = await startSystem({ ...home, apps: [] });
  expect(await away.server.dump()).toMatchObject({
    failedStarts: [{ reason: 'stopped' }, { reason: 'no-service' }],
    jobs: [{ waitingFor: ['app'] }],
  });
  await expect(away.server.failedStarts.retry(1)).rejects.toThrow(IllegalStateException);
  await away.close();

  const back = await startSystem(home);
  expect(await back.server.dump()).toMatchObject({ failedStarts: [{ id: 1 }], jobs: [{ waitingFor: ['time'] }] });
  await back.server.failedStarts.retry(1);
  expect(await back.trace.take(2)).toEqual(['B flags 1', 'A flags 1']);
});

test('whoever awaits a new server hears of the work that it resumes, in order, even if it closes at once', async () => {
  const home = homeFor(WORKER_APP);
  const first = await startSystem(home);
  await (await first.connect(WORKER)).startService(intent('A', 'keep'));
  await first.close();

  const server = await startSystemServer({ ...home, log: { format: 'silent' }, spareProcesses: 0 });
  const heard = [];
  server.on('event', ({ type }) => heard.push(type)).on('close', () => heard.push('close'));
  await server.close();
  const expected = ['start-accepted', 'process-started', 'process-died', 'close'];
  expect(heard.filter((type) => expected.includes(type))).toEqual(expected);
});

test('apps keep their uids, remembered ones are installed again, and one that is broken does not stop the daemon', async () => {
  const { stateDir } = homeFor({ package: 'unused' });
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) => writeApp({ package: name }));
  for (const app of [a, b, c, d]) onTestFinished(app.remove);
  const uidOf = async (system, name) => {
    await expect((await system.connect(name)).startService(intentFor(name, 'X').setComponent(null))).rejects.toThrow();
    return (await system.event('refused')).client.uid;
  };

  const first = await startSystem({ stateDir, apps: [a.dir, b.dir, c.dir] });
  for (const name of ['a', 'b', 'c']) await first.server.rememberedApps.remember(name);
  expect(await first.server.rememberedApps.forget('a')).toBe(true);
  await first.close();
  rmSync(join(c.dir, 'nodebinder.json'));

  const second = await startSystem({ stateDir, apps: [d.dir] });
  expect([await uidOf(second, 'b'), await uidOf(second, 'd')]).toEqual([10001, 10003]);
  for (const name of ['a', 'c']) await expect(second.connect(name)).rejects.toThrow('No app with the package');
  expect(second.server.rememberedApps.list()).toEqual([
    { packageName: 'b', dir: b.dir },
    { packageName: 'c', dir: c.dir },
  ]);
});

test('a damaged store stops the daemon, is left untouched, and leaves the directories free', async () => {
  const home = homeFor(WORKER_APP);
  await (await startSystem(home)).close();
  const file = join(home.stateDir, 'store/data.mdb');
  const cut = readFileSync(file).subarray(0, -4096);
  writeFileSync(file, cut);
  const error = await startSystemServer(home).catch((reason) => reason);
  expect(error).toBeInstanceOf(StoreError);
  expect(error.message).toMatch(/data\.mdb is damaged.*left as it is/);
  expect(readFileSync(file).equals(cut)).toBe(true);
  rmSync(file);
  expect((await startSystem(home)).server.stateDir).toBe(home.stateDir);
});

test('an update of the app keeps its job and its start going; uninstalling ends the job and keeps the start', async () => {
  const system = await startSystem({ apps: [WORKER_APP] });
  const context = await system.connect(WORKER);
  const saw = (line) => system.trace.find((each) => each === line);
  await context.startService(intent('A', 'keep'));
  await schedulerOf(context).schedule(job(1).build());
  await saw('onStartJob 1');
  await system.event('service-callback', ({ startId }) => startId === 1);

  await system.server.install(system.appDirs[0]);
  await Promise.all([saw('onStartJob 1'), saw('A flags 1')]);
  await system.server.uninstall(WORKER);
  expect(await system.server.dump()).toMatchObject({ jobs: [], failedStarts: [{ reason: 'force-stop' }] });
});
