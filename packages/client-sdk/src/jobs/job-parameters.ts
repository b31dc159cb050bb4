import type { Bundle } from '../content/bundle.ts';
import type { PersistableBundle } from '../content/persistable-bundle.ts';
import { type JobRun, STOP_REASONS } from './job-protocol.ts';

/** One run of a job. onStartJob and onStopJob get the same object, and `jobFinished` takes it back. */
export class JobParameters {
  static readonly STOP_REASON_UNDEFINED = STOP_REASONS.undefined;
  static readonly STOP_REASON_CANCELLED_BY_APP = STOP_REASONS.cancelled;
  static readonly STOP_REASON_PREEMPT = STOP_REASONS.preempt;
  static readonly STOP_REASON_TIMEOUT = STOP_REASONS.timeout;
  static readonly STOP_REASON_DEVICE_STATE = STOP_REASONS.deviceState;
  static readonly STOP_REASON_CONSTRAINT_BATTERY_NOT_LOW = STOP_REASONS.batteryNotLow;
  static readonly STOP_REASON_CONSTRAINT_CHARGING = STOP_REASONS.charging;
  static readonly STOP_REASON_CONSTRAINT_CONNECTIVITY = STOP_REASONS.network;
  static readonly STOP_REASON_CONSTRAINT_DEVICE_IDLE = STOP_REASONS.idle;
  static readonly STOP_REASON_CONSTRAINT_STORAGE_NOT_LOW = STOP_REASONS.storageNotLow;
  static readonly STOP_REASON_QUOTA = STOP_REASONS.quota;
  static readonly STOP_REASON_USER = STOP_REASONS.user;

  /** @internal */
  readonly run: JobRun;
  /** @internal */
  stopReason: number = STOP_REASONS.undefined;

  /** @internal */
  constructor(run: JobRun) {
    this.run = run;
  }

  getJobId(): number {
    return this.run.id;
  }

  getJobNamespace(): string | null {
    return this.run.namespace;
  }

  getExtras(): PersistableBundle {
    return this.run.extras;
  }

  getTransientExtras(): Bundle {
    return this.run.transientExtras;
  }

  /** If true, the job's constraints may not hold. */
  isOverrideDeadlineExpired(): boolean {
    return this.run.deadlineExpired;
  }

  /** STOP_REASON_UNDEFINED until the system stops the job. */
  getStopReason(): number {
    return this.stopReason;
  }
}
