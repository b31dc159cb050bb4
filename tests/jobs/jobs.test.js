import { homedir } from 'node:os';
import { Bundle, ComponentName, IllegalArgumentException, JobInfo, NoSuchElementException } from 'nodebinder';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { machineReaders } from '../../packages/system-server/src/jobs/read-conditions.ts';
import { expose, Inbox, IRpc, intentFor, openSystem, startSystem } from '../support/system.js';
import { BIND_JOB_SERVICE, job, schedulerOf, WORKER, WORKER_APP } from './apps.js';

const OTHER = 'com.example.other';
const OTHER_JOB = new ComponentName(OTHER, '.Job');
const HOUR = 3_600_000;

let system;
let scheduler;
let control;

beforeAll(async () => {
  const other = { package: OTHER, services: [{ name: '.Job', permission: BIND_JOB_SERVICE }] };
  system = await openSystem({ apps: [WORKER_APP, other] });
  const context = await system.connect(WORKER);
  scheduler = schedulerOf(context);
  control = (await context.bind(intentFor(WORKER, 'Control'), IRpc)).service;
});
afterAll(() => system.close());
afterEach(async () => {
  await scheduler.cancelInAllNamespaces();
  system.events.items.length = 0;
  expect(system.trace.items.splice(0)).toEqual([]);
});

const expectTrace = async (...lines) => expect(await system.trace.take(lines.length)).toEqual(lines);
const pendingIds = async (of = scheduler) => (await of.getAllPendingJobs()).map((each) => each.getId());

/** Cancels the job, which must be running. */
async function cancel(id) {
  await scheduler.cancel(id);
  await expectTrace(`onStopJob ${id} reason 1`, 'onDestroy');
}

test('T20, J3, J4, J5, J7: a job is retried after 30 s, then 60 s, and not after a cancel', async () => {
  expect(await scheduler.schedule(job(1).build())).toBe(1);
  await expectTrace('onCreate', 'onStartJob 1');
  for (const waitMs of [30_000, 60_000]) {
    const before = Date.now();
    await control.finish(true);
    await expectTrace('onDestroy');
    const [{ state, waitingFor, earliestAt }] = (await system.server.dump()).jobs;
    expect([state, waitingFor]).toEqual(['waiting', ['time']]);
    // The slack is for rounding between two clocks.
    expect(earliestAt - waitMs).toBeGreaterThan(before - 100);
    expect(earliestAt - waitMs).toBeLessThan(Date.now() + 100);
    await system.server.jobs.run(WORKER, 1);
    await expectTrace('onCreate', 'onStartJob 1');
  }
  await cancel(1);
  expect(system.server.jobs.list()).toEqual([]);
});

test('J4: false from onStartJob ends the job, and a stale jobFinished cannot touch the next run', async () => {
  await scheduler.schedule(job(1, 'return').build());
  await expectTrace('onCreate', 'onStartJob 1', 'onDestroy');
  expect(await scheduler.getPendingJob(1)).toBeNull();
  await scheduler.schedule(job(1).build());
  await expectTrace('onCreate', 'onStartJob 1');
  await control.finish(false, -2);
  await cancel(1);
});

test('J2: scheduling an id again stops the run and replaces the job', async () => {
  await scheduler.schedule(job(1).build());
  await expectTrace('onCreate', 'onStartJob 1');
  await scheduler.schedule(job(1).setMinimumLatency(HOUR).build());
  await expectTrace('onStopJob 1 reason 1', 'onDestroy');
  expect((await scheduler.getAllPendingJobs()).map((each) => each.getMinLatencyMillis())).toEqual([HOUR]);
});

test('J7, J9: retries and periods come by themselves', async () => {
  await scheduler.schedule(job(1).setBackoffCriteria(10, JobInfo.BACKOFF_POLICY_LINEAR).setPeriodic(50).build());
  await expectTrace('onCreate', 'onStartJob 1');
  for (const retry of [true, false]) {
    await control.finish(retry);
    await expectTrace('onDestroy', 'onCreate', 'onStartJob 1');
    expect(system.server.jobs.list()[0].failures).toBe(Number(retry));
  }
  await cancel(1);
});

test('J5, J6: a job waits for its constraints, is stopped when one is lost, and runs regardless at its deadline', async () => {
  const { jobs } = system.server;
  jobs.setConditions({ network: 'none', charging: true });
  await scheduler.schedule(job(1).setRequiredNetworkType(JobInfo.NETWORK_TYPE_ANY).setRequiresCharging(true).build());
  expect(jobs.list()).toMatchObject([{ state: 'waiting', waitingFor: ['network'] }]);
  jobs.setConditions({ network: 'cellular' });
  await expectTrace('onCreate', 'onStartJob 1');
  jobs.setConditions({ charging: false });
  await expectTrace('onStopJob 1 reason 6', 'onDestroy');
  expect(jobs.list()).toMatchObject([{ state: 'waiting', waitingFor: ['charging'] }]);

  await scheduler.schedule(job(2, 'return').setRequiresCharging(true).setOverrideDeadline(20).build());
  await expectTrace('onCreate', 'onStartJob 2 overdue', 'onDestroy');
  expect(() => jobs.setConditions({ network: true })).toThrow(IllegalArgumentException);
});

test('J6: without an override the machine itself is asked', async ({ skip }) => {
  const readers = machineReaders(homedir);
  skip(!(await readers.batteryNotLow()) || !(await readers.storageNotLow()), 'the battery or the storage here is low');
  await scheduler.schedule(job(1, 'return').setRequiresBatteryNotLow(true).setRequiresStorageNotLow(true).build());
  await expectTrace('onCreate', 'onStartJob 1', 'onDestroy');
});

test('J8, J12: the death of its process reschedules a job at once, without onStopJob', async () => {
  await scheduler.schedule(job(1).build());
  await expectTrace('onCreate', 'onStartJob 1');
  await system.kill(WORKER);
  await expectTrace('onCreate', 'onStartJob 1');
  await system.server.jobs.cancel(WORKER, 1);
  await expectTrace('onStopJob 1 reason 13', 'onDestroy');
  await expect(system.server.jobs.cancel(WORKER, 1)).rejects.toThrow(NoSuchElementException);
  await expect(system.server.jobs.run(WORKER, 1)).rejects.toThrow(NoSuchElementException);
});

test('J2: namespaces keep ids apart, and a job gets its namespace and its transient binder', async () => {
  const library = scheduler.forNamespace('library');
  await scheduler.schedule(job(1).setMinimumLatency(HOUR).build());
  await library.schedule(job(2).setMinimumLatency(HOUR).build());
  const greetings = new Inbox();
  const to = expose({ hello: (namespace) => greetings.push(namespace) });
  await library.schedule(job(1, 'call').setTransientExtras(new Bundle({ to })).build());
  await expectTrace('onCreate', 'onStartJob 1', 'onDestroy');
  expect([greetings.items, await pendingIds()]).toEqual([['library'], [1]]);
  await scheduler.cancelAll();
  expect([await pendingIds(), await pendingIds(library)]).toEqual([[], [2]]);
});

test("J2: an app can neither see, replace nor cancel another's jobs", async () => {
  await scheduler.schedule(job(1).setMinimumLatency(HOUR).build());
  for (const who of [OTHER, undefined]) {
    const theirs = schedulerOf(await system.connect(who));
    expect([await theirs.getPendingJob(1), await pendingIds(theirs)]).toEqual([null, []]);
    await expect(theirs.schedule(job(1).build())).rejects.toThrow(`Only ${WORKER}`);
    if (who)
      await theirs.schedule(
        job(1, null, OTHER_JOB)
          .setMinimumLatency(1 + HOUR)
          .build(),
      );
    await Promise.all([theirs.cancel(1), theirs.cancelAll(), theirs.cancelInAllNamespaces()]);
  }
  expect((await scheduler.getPendingJob(1)).getMinLatencyMillis()).toBe(HOUR);
});

test('J2: an app that holds more than 150 jobs cannot schedule, and the others still can', async () => {
  const waiting = (id, service) => job(id, null, service).setMinimumLatency(HOUR).build();
  const outcomes = await Promise.allSettled(Array.from({ length: 153 }, (_, id) => scheduler.schedule(waiting(id))));
  expect(outcomes.map(({ value, reason }) => value ?? reason.name)).toEqual([
    ...Array(151).fill(1),
    ...Array(2).fill('IllegalStateException'),
  ]);
  const theirs = schedulerOf(await system.connect(OTHER));
  expect(await theirs.schedule(waiting(1, OTHER_JOB))).toBe(1);
  await theirs.cancelAll();
});

test.each([
  ['a missing service', WORKER, job(1, null, new ComponentName(WORKER, '.Jop')), 'Did you mean'],
  ["another app's service", WORKER, job(1, null, OTHER_JOB), 'cannot schedule a job for'],
  ['an unguarded service', WORKER, job(1, null, new ComponentName(WORKER, '.Control')), 'BIND_JOB_SERVICE'],
  ['persistence without its permission', OTHER, job(1, null, OTHER_JOB).setPersisted(true), 'RECEIVE_BOOT_COMPLETED'],
])('J1: %s is refused', async (_, who, builder, words) => {
  const scheduled = schedulerOf(await system.connect(who)).schedule(builder.build());
  await expect(scheduled).rejects.toThrow(IllegalArgumentException);
  await expect(scheduled).rejects.toThrow(words);
});

test('the daemon itself refuses a persisted job that holds a live binder', async () => {
  const info = job(1).setPersisted(true).build();
  info.getTransientExtras().putBinder('to', expose({}));
  await expect(scheduler.schedule(info)).rejects.toThrow('live binder');
});

test.each([
  ['NotAJobService', /must extend JobService/],
  ['NoSuchClass', /Gave up on .*NoSuchClass/],
])('a job for %s is logged and backs off', async (name, pattern) => {
  await scheduler.schedule(job(1, null, new ComponentName(WORKER, `.${name}`)).build());
  await system.logged(pattern);
  await system.event('job-ended', ({ outcome }) => outcome === 'lost');
  expect(system.server.jobs.list()).toMatchObject([{ waitingFor: ['time'], failures: 1 }]);
});

test('J8, J12: a job that throws crashes its process, and backs off at the third time', async () => {
  await scheduler.schedule(job(1, 'throw').build());
  for (let run = 0; run < 3; run++) {
    await expectTrace('onCreate', 'onStartJob 1');
    await system.event('job-ended', ({ outcome }) => outcome === 'lost');
  }
  expect(system.server.jobs.list()).toMatchObject([{ waitingFor: ['time'] }]);
  expect((await system.event('process-died')).death.message).toBe('Error: a bad job');
});

test("J12: force-stop cancels all the app's jobs, and calls nothing", async () => {
  await scheduler.schedule(job(1).build());
  await scheduler.forNamespace('library').schedule(job(2).setMinimumLatency(HOUR).build());
  await expectTrace('onCreate', 'onStartJob 1');
  await system.server.forceStop(WORKER);
  expect(await system.server.dump()).toMatchObject({ jobs: [], processes: [], services: [] });
});

test('J10: an onStartJob that takes too long is an ANR, and is not retried', async () => {
  const strict = await startSystem({ apps: [WORKER_APP], jobs: { callbackMs: 100 } });
  await schedulerOf(await strict.connect(WORKER)).schedule(job(1, 'hang').build());
  const { death } = await strict.event('process-died');
  expect(death).toMatchObject({ reason: 'anr', message: expect.stringContaining('onStartJob took over 100 ms') });
  expect(strict.server.jobs.list()).toEqual([]);
});

test('J11: a job that runs too long is stopped, and retried as a failure', async () => {
  const strict = await startSystem({ apps: [WORKER_APP], jobs: { maxRunMs: 20 } });
  await schedulerOf(await strict.connect(WORKER)).schedule(job(1).build());
  expect(await strict.trace.take(4)).toEqual(['onCreate', 'onStartJob 1', 'onStopJob 1 reason 3', 'onDestroy']);
  expect(strict.server.jobs.list()).toMatchObject([{ failures: 1 }]);
});
