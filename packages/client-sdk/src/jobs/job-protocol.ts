// Between the daemon's job scheduler and the apps. Components are named as "package/class".
import type { IBinder } from '../binder/ibinder.ts';
import type { Bundle } from '../content/bundle.ts';
import type { PersistableBundle } from '../content/persistable-bundle.ts';
import { SystemInterface } from '../system/system-interface.ts';

export const BIND_JOB_SERVICE = 'android.permission.BIND_JOB_SERVICE';
export const LONGEST_NAMESPACE = 1000;

/** In the order of Android's numbers for them. */
export const NETWORK_TYPES = ['none', 'any', 'unmetered', 'not-roaming', 'cellular'] as const;
export const BACKOFF_POLICIES = ['linear', 'exponential'] as const;

export const REQUIREMENTS = ['charging', 'idle', 'batteryNotLow', 'storageNotLow'] as const;
export type Requirement = (typeof REQUIREMENTS)[number];

export const STOP_REASONS = {
  undefined: 0,
  cancelled: 1,
  preempt: 2,
  timeout: 3,
  deviceState: 4,
  batteryNotLow: 5,
  charging: 6,
  network: 7,
  idle: 8,
  storageNotLow: 9,
  quota: 10,
  user: 13,
} as const;

/** What a JobInfo holds. */
export interface JobSpec {
  readonly id: number;
  readonly component: string;
  readonly extras: PersistableBundle;
  readonly transientExtras: Bundle;
  readonly network: (typeof NETWORK_TYPES)[number];
  readonly requires: readonly Requirement[];
  readonly latencyMs: number;
  readonly deadlineMs: number | null;
  readonly period: { readonly intervalMs: number; readonly flexMs: number } | null;
  readonly backoff: { readonly policy: (typeof BACKOFF_POLICIES)[number]; readonly initialMs: number };
  readonly persisted: boolean;
}

/** Every method acts on the jobs of the caller's app. */
export interface JobManager {
  /** Returns false if the daemon is shutting down. */
  schedule(namespace: string | null, job: JobSpec): Promise<boolean>;
  cancel(namespace: string | null, id: number): Promise<void>;
  cancelAll(namespace: string | null): Promise<void>;
  cancelInAllNamespaces(): Promise<void>;
  getPendingJob(namespace: string | null, id: number): Promise<JobSpec | null>;
  getAllPendingJobs(namespace: string | null): Promise<JobSpec[]>;
}

export const IJobManager = new SystemInterface<JobManager>('IJobManager', {
  schedule: 'call',
  cancel: 'call',
  cancelAll: 'call',
  cancelInAllNamespaces: 'call',
  getPendingJob: 'call',
  getAllPendingJobs: 'call',
});

export interface JobRun {
  readonly runId: number;
  readonly id: number;
  readonly namespace: string | null;
  readonly extras: PersistableBundle;
  readonly transientExtras: Bundle;
  readonly deadlineExpired: boolean;
}

/** What a JobService returns from onBind. */
export interface JobRunner {
  /** `reports` is an IJobReports for this run alone. */
  startJob(run: JobRun, reports: IBinder): void;
  stopJob(runId: number, reason: number): void;
}

export const IJobRunner = new SystemInterface<JobRunner>('IJobRunner', { startJob: 'oneway', stopJob: 'oneway' });

export interface JobReports {
  /** onStartJob has returned true. */
  started(): void;
  /** By `jobFinished`, or by returning false from onStartJob. */
  finished(retry: boolean): void;
  /** onStopJob has returned. */
  stopped(retry: boolean): void;
}

export const IJobReports = new SystemInterface<JobReports>('IJobReports', {
  started: 'oneway',
  finished: 'oneway',
  stopped: 'oneway',
});
