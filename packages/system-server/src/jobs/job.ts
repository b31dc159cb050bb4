/** The job machine's state, and what it asks the daemon to do. */

import type { JobSpec } from '@nodebinder/client-sdk/internal';
import type { Interest } from './condition-monitor.ts';
import type { JobIdentity, JobOutcome } from './job-control.ts';
import type { Timing } from './timing.ts';

/** One call of `schedule`. A replacement is another Job with the same key. */
export interface Job {
  /** Grows with each job, across runs of the daemon too. It is the number of the stored record. */
  readonly serial: number;
  /** From `keyOf`. */
  readonly key: string;
  readonly packageName: string;
  readonly namespace: string | null;
  readonly spec: JobSpec;
  timing: Timing;
  /** The user wants it run now, whatever it waits for. */
  forced: boolean;
}

/** One attempt at a job, from binding its service to unbinding it. */
export interface Run {
  readonly id: number;
  readonly job: Job;
  readonly beganAt: number;
  readonly deadlineExpired: boolean;
  /** Begun by a deadline or by the user, so that no constraint stops it. */
  readonly unconstrained: boolean;
  phase: 'binding' | 'starting' | 'running' | 'stopping';
  /** When the time for this phase is over. */
  dueAt: number;
  /** Set when a stop is decided. One that comes during onStartJob waits for its result. */
  stopReason: number | undefined;
}

export type RunEffect =
  /** Answer with `connected` or `lost`. */
  | { type: 'bind'; run: Run }
  | { type: 'start'; run: Run }
  | { type: 'stop'; run: Run; reason: number }
  | { type: 'unbind'; run: Run; outcome: JobOutcome }
  /** Comes before the run's `unbind`. */
  | { type: 'timed-out'; run: Run; limitMs: number };

export type JobEffect =
  RunEffect | { type: 'rescheduled'; job: Job } | { type: 'removed'; job: Job } | { type: 'watch'; interest: Interest };

export function keyOf(packageName: string, namespace: string | null, id: number): string {
  return JSON.stringify([packageName, namespace, id]);
}

export function identify({ packageName, namespace, spec: { id, component } }: Job): JobIdentity {
  return { packageName, namespace, id, component };
}

export function nameJob({ namespace, id, component }: JobIdentity): string {
  return `job ${id}${namespace === null ? '' : ` in ${JSON.stringify(namespace)}`} of ${component}`;
}
