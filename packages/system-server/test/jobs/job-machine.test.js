import { ComponentName, JobInfo } from '@nodebinder/client-sdk';
import { beforeEach, expect, test } from 'vitest';
import { JobMachine } from '../../src/jobs/job-machine.ts';
import { DEFAULT_JOB_LIMITS, raiseToFloors } from '../../src/jobs/limits.ts';
import { firstTiming } from '../../src/jobs/timing.ts';
import { FakeClock } from '../lifecycle/simulation.js';

const SECOND = 1000;
const MINUTE = 60 * SECOND;

let clock;
let machine;
let effects;
/** By job id: its latest run. */
let runs;
let watched;

function setUp(limits = {}, isExcused = () => false) {
  [clock, effects, runs, watched] = [new FakeClock(), [], {}, []];
  const perform = (effect) => {
    const { type, run, job = run?.job, reason } = effect;
    if (type === 'watch') watched = effect.interest.names;
    else effects.push(`${type}(${[job.spec.id, reason].filter((part) => part !== undefined)})`);
    if (type === 'bind') runs[job.spec.id] = run;
  };
  machine = new JobMachine({ clock, perform, isExcused }, { ...DEFAULT_JOB_LIMITS, ...limits });
}
beforeEach(() => setUp());

const specOf = (configure, id = 1) => configure(new JobInfo.Builder(id, new ComponentName('a', '.S'))).build().spec;
const trace = () => effects.splice(0).join(' ');

function schedule(configure = (builder) => builder, id = 1) {
  const spec = specOf(configure, id);
  const job = { serial: 0, key: `${id}`, packageName: 'a', namespace: null, spec, forced: false };
  job.timing = firstTiming(spec, clock.now());
  machine.add(job);
  return job;
}

function bringUp(id = 1) {
  machine.connected(runs[id]);
  machine.started(runs[id]);
  trace();
}

/** How long until job 1 is bound anew, after `end` has ended its run. */
function waitAfter(end) {
  bringUp();
  const [last, endedAt] = [runs[1], end(runs[1]) ?? clock.now()];
  while (runs[1] === last) clock.advance(Math.min(...Array.from(clock.timers, ({ at }) => at)) - clock.now());
  return runs[1].beganAt - endedAt;
}

const fail = (run) => machine.finished(run, true);

test('J3, J4: a job is bound, started and unbound, and a stale report changes nothing', () => {
  schedule();
  machine.connected(runs[1]);
  machine.finished(runs[1], false);
  machine.finished(runs[1], true);
  expect(trace()).toBe('bind(1) start(1) unbind(1) removed(1)');
  expect(clock.timers.size).toBe(0);
});

test('J2, J5: a replacement waits until the old run has stopped, whose retry is ignored', () => {
  schedule();
  bringUp();
  const replacement = schedule();
  expect(trace()).toBe('removed(1) stop(1,1)');
  machine.stopped(runs[1], true);
  expect(trace()).toBe('unbind(1) bind(1)');
  expect(runs[1].job).toBe(replacement);
});

test('a cancel during the bind starts nothing, and one during onStartJob waits for its result', () => {
  machine.cancel([schedule()], 1);
  expect(trace()).toBe('bind(1) removed(1) unbind(1)');
  const job = schedule();
  machine.connected(runs[1]);
  machine.cancel([job], 1);
  expect(trace()).toBe('bind(1) start(1) removed(1)');
  machine.started(runs[1]);
  expect(trace()).toBe('stop(1,1)');
});

test('J6: a job needs its latency and its constraints, which are watched only once its time has come', () => {
  schedule((b) => b.setMinimumLatency(100).setRequiresCharging(true).setRequiredNetworkType(2));
  clock.advance(99);
  expect(watched).toEqual([]);
  clock.advance(1);
  expect(watched).toEqual(['charging', 'network']);
  machine.setConditions({ charging: true, network: 'cellular' });
  expect(trace()).toBe('');
  machine.setConditions({ charging: true, network: 'unmetered' });
  expect(trace()).toBe('bind(1)');
  bringUp();
  machine.finished(runs[1], false);
  expect(watched).toEqual([]);
});

test('J6, J7: a deadline overrides the constraints, and the retry has none', () => {
  machine.setConditions({ charging: false });
  const job = schedule((b) => b.setRequiresCharging(true).setOverrideDeadline(500));
  clock.advance(499);
  expect(trace()).toBe('');
  clock.advance(1);
  expect(runs[1].deadlineExpired).toBe(true);
  bringUp();
  fail(runs[1]);
  clock.advance(600 * MINUTE);
  expect([trace(), machine.obstacles(job)]).toEqual(['unbind(1) rescheduled(1)', ['charging']]);
});

test('a wait that is longer than a timer can hold is kept whole', () => {
  schedule((b) => b.setMinimumLatency(2 ** 32));
  expect([...clock.timers][0].at).toBeLessThan(2 ** 31);
  clock.advance(2 ** 32);
  expect(runs[1].beganAt).toBe(2 ** 32);
});

test.each([
  ['batteryNotLow', (b) => b.setRequiresBatteryNotLow(true), 5],
  ['charging', (b) => b.setRequiresCharging(true), 6],
  ['network', (b) => b.setRequiredNetworkType(1), 7],
  ['idle', (b) => b.setRequiresDeviceIdle(true), 8],
  ['storageNotLow', (b) => b.setRequiresStorageNotLow(true), 9],
])('J5: losing %s stops the job with its reason, and false from onStopJob ends it', (name, configure, reason) => {
  machine.setConditions({ [name]: name === 'network' ? 'cellular' : true });
  schedule(configure);
  bringUp();
  machine.setConditions({ [name]: name === 'network' ? 'none' : false });
  machine.stopped(runs[1], false);
  expect(trace()).toBe(`stop(1,${reason}) unbind(1) removed(1)`);
});

test.each([
  ['by default', (b) => b, [30_000, 60_000, 120_000, 240_000]],
  ['linearly', (b) => b.setBackoffCriteria(7, 0), [7, 14, 21, 28]],
  ['up to 5 h', (b) => b.setBackoffCriteria(100 * MINUTE, 1), [100, 200, 300, 300].map((n) => n * MINUTE)],
])('J7: retries back off %s', (_, configure, waits) => {
  schedule(configure);
  expect(waits.map(() => waitAfter(fail))).toEqual(waits);
});

test('J8, J12: a death reschedules without onStopJob, and three of them count as one failure', () => {
  schedule((b) => b.setBackoffCriteria(10, 0));
  const die = (run) => machine.lost(run);
  expect([die, die, die, fail, die, die, die].map(waitAfter)).toEqual([0, 0, 10, 20, 20, 20, 30]);
  expect(trace()).toBe('unbind(1) rescheduled(1) bind(1)');
});

test('J7, J9: the floors are configuration, and flex is at least 5% of the period', () => {
  const android = { ...DEFAULT_JOB_LIMITS, minBackoffMs: 10 * SECOND, minPeriodMs: 15 * MINUTE, minFlexMs: 5 * MINUTE };
  const spec = specOf((b) => b.setPeriodic(1000, 1).setBackoffCriteria(1, 0));
  expect(raiseToFloors(spec, DEFAULT_JOB_LIMITS)).toMatchObject({
    period: { intervalMs: 1000, flexMs: 50 },
    backoff: { initialMs: 1 },
  });
  expect(raiseToFloors(spec, android)).toMatchObject({
    period: { intervalMs: 15 * MINUTE, flexMs: 5 * MINUTE },
    backoff: { initialMs: 10 * SECOND },
  });
});

test('a periodic job runs once in each flex window, keeps its beat after a retry, and makes up for no missed one', () => {
  schedule((b) => b.setPeriodic(1000, 200).setBackoffCriteria(30, 0));
  clock.advance(800);
  const finishAfter = (ms) => (run) => {
    clock.advance(ms);
    machine.finished(run, false);
  };
  const began = [finishAfter(0), fail, finishAfter(10), finishAfter(3500), fail].map((end) => {
    waitAfter(end);
    return runs[1].beganAt;
  });
  expect(began).toEqual([1800, 1830, 2800, 6800, 6830]);
});

test.each([
  ['the bind has 18 s, and is retried', () => {}, 18, 'rescheduled(1)'],
  ['onStartJob has 8 s, and is not retried', () => machine.connected(runs[1]), 8, 'removed(1)'],
  ['onStopJob has 8 s, and is retried', () => [bringUp(), clock.advance(30 * MINUTE)], 8, 'rescheduled(1)'],
])('J10: %s', (_, reach, seconds, outcome) => {
  schedule();
  reach();
  trace();
  clock.advance(seconds * SECOND - 1);
  expect(trace()).toBe('');
  clock.advance(1);
  expect(trace()).toBe(`timed-out(1) unbind(1) ${outcome}`);
});

test('J10: waiting behind another callback of the same service does not count', () => {
  for (const id of [1, 2]) {
    schedule(undefined, id);
    machine.connected(runs[id]);
  }
  clock.advance(7 * SECOND);
  machine.started(runs[1]);
  trace();
  clock.advance(7 * SECOND);
  expect(trace()).toBe('');
});

test('J10: a job at a breakpoint is not timed out', () => {
  setUp({}, () => clock.now() < MINUTE);
  schedule();
  machine.connected(runs[1]);
  clock.advance(MINUTE);
  expect(trace()).toBe('bind(1) start(1)');
  clock.advance(8 * SECOND);
  expect(trace()).toBe('timed-out(1) unbind(1) removed(1)');
});

test('J8, J11: a job is stopped at 30 min, which counts as a failure', () => {
  schedule();
  const timeOut = (run) => {
    clock.advance(30 * MINUTE - 1);
    expect(trace()).toBe('');
    clock.advance(1);
    expect(trace()).toBe('stop(1,3)');
    machine.stopped(run, true);
  };
  expect(waitAfter(timeOut)).toBe(30 * SECOND);
});

test('J11: after 10 min, one job makes way for each that waits for a slot', () => {
  setUp({ maxRunning: 2 });
  const [, , third] = [1, 2, 3].map((id) => schedule(undefined, id));
  bringUp(1);
  bringUp(2);
  clock.advance(10 * MINUTE - 1);
  expect([trace(), machine.obstacles(third)]).toEqual(['', ['slot']]);
  clock.advance(1);
  machine.stopped(runs[1], true);
  expect(trace()).toBe('stop(1,3) unbind(1) rescheduled(1) bind(3)');
});

test('a service that cannot be bound is not tried again at once, even without a back-off', () => {
  const job = schedule((b) => b.setBackoffCriteria(0, 0));
  machine.lost(runs[1]);
  expect(job.timing.earliestAt).toBe(SECOND);
});

test('a forced job runs whatever it waits for, and a periodic one keeps its window', () => {
  machine.setConditions({ charging: false });
  const job = schedule((b) => b.setPeriodic(1000, 100).setRequiresCharging(true));
  machine.force(job);
  machine.connected(runs[1]);
  machine.started(runs[1]);
  machine.finished(runs[1], false);
  expect([trace(), job.timing.earliestAt]).toEqual(['bind(1) start(1) unbind(1) rescheduled(1)', 900]);
});

test('shutdown stops the running jobs, ends none, and leaves no timer', () => {
  schedule();
  schedule((b) => b.setMinimumLatency(5), 2);
  bringUp();
  machine.shutdown();
  machine.stopped(runs[1], false);
  machine.lost(runs[1]);
  expect([trace(), machine.all().length, clock.timers.size]).toEqual(['stop(1,4)', 2, 0]);
});
