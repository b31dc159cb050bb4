import type { JobSpec } from '@nodebinder/client-sdk/internal';

/** When a job may run next. Times are on the scheduler's clock. */
export interface Timing {
  readonly earliestAt: number;
  readonly deadlineAt: number | null;
  /** When the current flex window of a periodic job opens. Retries do not move it, so the job keeps its beat. */
  readonly windowAt: number | null;
  readonly failures: number;
  readonly systemStops: number;
}

/** A failure lengthens the next wait. So does every third stop that was not the job's fault. */
export type RetryCause = 'failure' | 'system-stop';

const SYSTEM_STOPS_PER_FAILURE = 3;

export function firstTiming({ latencyMs, deadlineMs, period }: JobSpec, now: number): Timing {
  if (period !== null) return inWindow(now + period.intervalMs - period.flexMs);
  const deadlineAt = deadlineMs === null ? null : now + deadlineMs;
  return { earliestAt: now + latencyMs, deadlineAt, windowAt: null, failures: 0, systemStops: 0 };
}

export function retryTiming(
  { backoff }: JobSpec,
  timing: Timing,
  cause: RetryCause,
  now: number,
  maxBackoffMs: number,
): Timing {
  const failures = timing.failures + Number(cause === 'failure');
  const systemStops = timing.systemStops + Number(cause === 'system-stop');
  const n = failures + Math.floor(systemStops / SYSTEM_STOPS_PER_FAILURE);
  // The exponent is bounded so that the wait stays a finite number.
  const factor = backoff.policy === 'linear' || n === 0 ? n : 2 ** Math.min(n - 1, 64);
  const earliestAt = now + Math.min(backoff.initialMs * factor, maxBackoffMs);
  return { ...timing, earliestAt, deadlineAt: null, failures, systemStops };
}

/** The first window that opens after `now`: missed ones are not made up for. Null for a job that does not repeat. */
export function nextPeriodTiming({ period }: JobSpec, { windowAt }: Timing, now: number): Timing | null {
  if (period === null || windowAt === null) return null;
  const passed = Math.max(Math.floor((now - windowAt) / period.intervalMs) + 1, 0);
  return inWindow(windowAt + passed * period.intervalMs);
}

/** The same timing on a clock that reads `byMs` more. */
export function shiftTiming({ earliestAt, deadlineAt, windowAt, failures, systemStops }: Timing, byMs: number): Timing {
  const shift = (at: number | null): number | null => (at === null ? null : at + byMs);
  return {
    earliestAt: earliestAt + byMs,
    deadlineAt: shift(deadlineAt),
    windowAt: shift(windowAt),
    failures,
    systemStops,
  };
}

function inWindow(windowAt: number): Timing {
  return { earliestAt: windowAt, deadlineAt: null, windowAt, failures: 0, systemStops: 0 };
}
