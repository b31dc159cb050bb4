import { expect, test } from 'vitest';
import {
  Binder,
  Bundle,
  ComponentName,
  IllegalArgumentException,
  JobInfo,
  PersistableBundle,
} from '../../src/index.ts';

const SERVICE = new ComponentName('com.example', '.Sync');
const builder = () => new JobInfo.Builder(1, SERVICE);

test('J7: a job has no constraints and backs off exponentially from 30 s, unless it says otherwise', () => {
  const job = builder().build();
  expect([job.getInitialBackoffMillis(), job.getBackoffPolicy()]).toEqual([30_000, JobInfo.BACKOFF_POLICY_EXPONENTIAL]);
  expect([job.getNetworkType(), job.isRequireCharging(), job.isPeriodic(), job.isPersisted()]).toEqual([
    0,
    false,
    false,
    false,
  ]);
});

test('a job gives back what was set, and later changes do not reach it', () => {
  const extras = new PersistableBundle({ a: 1 });
  const building = builder()
    .setExtras(extras)
    .setRequiredNetworkType(JobInfo.NETWORK_TYPE_CELLULAR)
    .setRequiresCharging(true)
    .setRequiresStorageNotLow(true)
    .setRequiresCharging(false)
    .setBackoffCriteria(5, JobInfo.BACKOFF_POLICY_LINEAR)
    .setPeriodic(100, 500);
  const job = building.build();
  extras.put('a', 2);
  building.setRequiresDeviceIdle(true);
  expect(job.getService().equals(SERVICE)).toBe(true);
  expect([job.getExtras().get('a'), job.getNetworkType(), job.getBackoffPolicy(), job.getFlexMillis()]).toEqual([
    1, 4, 0, 100,
  ]);
  expect([job.isRequireCharging(), job.isRequireStorageNotLow(), job.isRequireDeviceIdle()]).toEqual([
    false,
    true,
    false,
  ]);
});

test.each([
  ['J9: periodic with a latency', (b) => b.setPeriodic(10).setMinimumLatency(1), 'periodic job cannot'],
  ['J9: periodic with a deadline', (b) => b.setPeriodic(10).setOverrideDeadline(0), 'periodic job cannot'],
  ['J9: idle with a back-off', (b) => b.setRequiresDeviceIdle(true).setBackoffCriteria(30_000, 1), 'idle device'],
  ['a deadline before the latency', (b) => b.setMinimumLatency(2).setOverrideDeadline(1), 'comes before'],
  [
    'persisted with a binder',
    (b) => b.setPersisted(true).setTransientExtras(new Bundle({ b: new Binder() })),
    'live binder',
  ],
  ['a binder among the extras', (b) => b.setExtras(new Bundle({ b: new Binder() })), 'a PersistableBundle'],
  ['a negative latency', (b) => b.setMinimumLatency(-1), 'minimum latency must be'],
  ['a latency that is text', (b) => b.setMinimumLatency('5'), 'minimum latency must be'],
  ['a deadline of NaN', (b) => b.setOverrideDeadline(Number.NaN), 'deadline must be'],
  ['a period of 0', (b) => b.setPeriodic(0), 'period must be'],
  ['an unknown network', (b) => b.setRequiredNetworkType(5), 'NETWORK_TYPE_'],
  ['no back-off policy', (b) => b.setBackoffCriteria(5), 'BACKOFF_POLICY_'],
  ['a requirement without its boolean', (b) => b.setRequiresCharging(), 'true or false'],
])('%s is refused', (_, configure, words) => {
  const build = () => configure(builder()).build();
  expect(build).toThrow(IllegalArgumentException);
  expect(build).toThrow(words);
});
