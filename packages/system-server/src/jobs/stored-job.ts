import { Bundle } from '@nodebinder/client-sdk';
import { type Change, put, type Records } from '../store/index.ts';
import { type Job, keyOf } from './job.ts';
import { shiftTiming } from './timing.ts';

/** `now` is the scheduler's clock, which begins anew with each daemon. Stored times are by the wall clock. */
export function storeJob({ serial, namespace, spec, timing }: Job, now: number, wallNow = Date.now()): Change {
  const { component, id, extras, network, requires, latencyMs, deadlineMs, period, backoff } = spec;
  return put('job', serial, {
    component,
    namespace,
    id,
    extras,
    network,
    requires: [...requires],
    latencyMs,
    deadlineMs,
    period,
    backoff,
    savedAt: wallNow,
    ...shiftTiming(timing, wallNow - now),
  });
}

export function restoreJob(serial: number, record: Records['job'], now: number, wallNow = Date.now()): Job {
  const { component, namespace, id, extras, network, requires, latencyMs, deadlineMs, period, backoff } = record;
  const packageName = component.slice(0, component.indexOf('/'));
  const stored = { id, component, extras, network, requires, latencyMs, deadlineMs, period, backoff };
  return {
    serial,
    key: keyOf(packageName, namespace, id),
    packageName,
    namespace,
    spec: { ...stored, transientExtras: new Bundle(), persisted: true },
    // A machine without a clock battery may boot in 1970.
    timing: shiftTiming(record, now - Math.max(wallNow, record.savedAt)),
    forced: false,
  };
}
