import type { JobSpec } from '@nodebinder/client-sdk/internal';

/** `Infinity` turns an upper limit off. */
export interface JobLimits {
  /** An app that already holds more jobs than this cannot schedule another. */
  readonly maxPerApp: number;
  /** How many jobs run at once, of all apps together. */
  readonly maxRunning: number;
  /** Floors that a job's own values are raised to. Android's are 10 s, 15 min and 5 min. */
  readonly minBackoffMs: number;
  readonly minPeriodMs: number;
  readonly minFlexMs: number;
  /** The longest wait before a retry. */
  readonly maxBackoffMs: number;
  /** How long a job's service has to come up. */
  readonly bindMs: number;
  /** How long onStartJob and onStopJob may each run. */
  readonly callbackMs: number;
  /** How long a job runs before it may be stopped for one that waits. */
  readonly minRunMs: number;
  /** How long a job runs before it is stopped. */
  readonly maxRunMs: number;
  /** How often the machine is asked about a condition that some job depends on. */
  readonly pollMs: number;
}

const MINUTE = 60_000;

export const DEFAULT_JOB_LIMITS: JobLimits = {
  maxPerApp: 150,
  maxRunning: 16,
  minBackoffMs: 0,
  minPeriodMs: 0,
  minFlexMs: 0,
  maxBackoffMs: 300 * MINUTE,
  bindMs: 18_000,
  callbackMs: 8_000,
  minRunMs: 10 * MINUTE,
  maxRunMs: 30 * MINUTE,
  pollMs: 5_000,
};

export type JobOptions = { readonly [Name in keyof JobLimits]?: number | undefined };

export function resolveJobLimits(options: JobOptions = {}): JobLimits {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...DEFAULT_JOB_LIMITS, ...Object.fromEntries(given) };
}

const LEAST_FLEX_SHARE = 0.05;

export function raiseToFloors(spec: JobSpec, { minBackoffMs, minPeriodMs, minFlexMs }: JobLimits): JobSpec {
  const backoff = { ...spec.backoff, initialMs: Math.max(spec.backoff.initialMs, minBackoffMs) };
  if (spec.period === null) return { ...spec, backoff };
  const intervalMs = Math.max(spec.period.intervalMs, minPeriodMs);
  const askedMs = spec.period.flexMs < spec.period.intervalMs ? spec.period.flexMs : intervalMs;
  const flexMs = Math.min(Math.max(askedMs, minFlexMs, LEAST_FLEX_SHARE * intervalMs), intervalMs);
  return { ...spec, backoff, period: { intervalMs, flexMs } };
}
