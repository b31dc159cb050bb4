import type { Condition, ConditionOverrides } from './conditions.ts';

export interface JobIdentity {
  readonly packageName: string;
  readonly namespace: string | null;
  readonly id: number;
  /** "package/class". */
  readonly component: string;
}

/** `finished` and `retry` are the job's own word; `lost` says that its process died or its service did not come up. */
export type JobOutcome = 'finished' | 'retry' | 'stopped' | 'lost' | 'timed-out';

/** Times are in milliseconds since 1970. */
export interface JobDump extends JobIdentity {
  readonly state: 'waiting' | 'binding' | 'starting' | 'running' | 'stopping';
  /** `app` says that the job was stored, and its app is not installed. */
  readonly waitingFor: (Condition | 'time' | 'slot' | 'app')[];
  readonly earliestAt: number;
  readonly deadlineAt: number | null;
  readonly periodMs: number | null;
  readonly persisted: boolean;
  readonly failures: number;
}

/** The jobs of all apps, as `server.jobs`. A job that does not exist gets a NoSuchElementException. */
export interface JobControl {
  list(): JobDump[];
  /** Has the job start as soon as a slot is free, whatever its latency and constraints. */
  run(packageName: string, id: number, namespace?: string | null): Promise<void>;
  cancel(packageName: string, id: number, namespace?: string | null): Promise<void>;
  /** Says what the conditions are, in place of the machine. */
  setConditions(overrides: ConditionOverrides): void;
}
