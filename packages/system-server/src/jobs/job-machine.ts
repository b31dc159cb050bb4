import { LONGEST_TIMER_MS, STOP_REASONS } from '@nodebinder/client-sdk/internal';
import type { Clock } from '../lifecycle/index.ts';
import { type Condition, type Conditions, conditionsOf, unmetConditions } from './conditions.ts';
import type { Job, JobEffect, Run } from './job.ts';
import type { JobOutcome } from './job-control.ts';
import type { JobLimits } from './limits.ts';
import { nextPeriodTiming, type RetryCause, retryTiming } from './timing.ts';

/** A bind can fail at once, so without this a job with no back-off would spin. */
const UNREACHABLE_WAIT_MS = 1000;

export interface JobHost {
  readonly clock: Clock;
  /** Gets each effect in order, and may call the machine. */
  perform(effect: JobEffect): void;
  /** Whether a run that is late gets its time again, as one at a breakpoint should. */
  isExcused(run: Run): boolean;
}

/**
 * The rules of jobs, as a state machine: events in, effects out, clock injected.
 *
 *    waiting ──ready, and a slot is free──> binding ──> starting ──true──> running ──system stop──> stopping
 *       ^                                      │            │                 │                        │
 *       └────── a retry, or the next period ───┴────────────┴─────────────────┴────────────────────────┘
 *
 * After every event it reviews all jobs, and sleeps until the next time that matters. Reports about a run that has
 * ended are ignored.
 */
export class JobMachine {
  readonly #clock: Clock;
  readonly #limits: JobLimits;
  readonly #host: JobHost;
  readonly #jobs = new Map<string, Job>();
  /** By the key of the job, so that a replacement waits until the run that it replaced has stopped. */
  readonly #runs = new Map<string, Run>();
  readonly #effects: JobEffect[] = [];
  #conditions: Partial<Conditions> = {};
  #interest = JSON.stringify({ names: [], keepIdle: false });
  #cancelTimer: (() => void) | undefined;
  #lastRunId = 0;
  #isPerforming = false;
  #isShutDown = false;

  constructor(host: JobHost, limits: JobLimits) {
    this.#clock = host.clock;
    this.#limits = limits;
    this.#host = host;
  }

  all(): Job[] {
    return [...this.#jobs.values()];
  }

  find(key: string): Job | undefined {
    return this.#jobs.get(key);
  }

  runOf(job: Job): Run | undefined {
    const run = this.#runs.get(job.key);
    return run?.job === job ? run : undefined;
  }

  /** What keeps a job that is not running from starting. */
  obstacles(job: Job): (Condition | 'time' | 'slot')[] {
    const now = this.#clock.now();
    if (this.#isReady(job, now)) return ['slot'];
    return now < job.timing.earliestAt ? ['time'] : unmetConditions(job.spec, this.#conditions);
  }

  // Requests

  add(...jobs: Job[]): void {
    for (const job of jobs) {
      const replaced = this.#jobs.get(job.key);
      if (replaced) this.#withdraw(replaced, STOP_REASONS.cancelled);
      this.#jobs.set(job.key, job);
    }
    this.#review();
  }

  cancel(jobs: readonly Job[], reason: number): void {
    for (const job of jobs) if (this.#holds(job)) this.#withdraw(job, reason);
    this.#review();
  }

  /** Removes the jobs and says nothing to those that run, whose processes are about to be killed. */
  forget(jobs: readonly Job[]): void {
    for (const job of jobs) if (this.#holds(job)) this.#remove(job);
    this.#review();
  }

  /** Has no effect on a job that is running. */
  force(job: Job): void {
    job.forced = this.runOf(job) === undefined;
    this.#review();
  }

  setConditions(conditions: Partial<Conditions>): void {
    this.#conditions = conditions;
    this.#review();
  }

  /** Tells the running jobs to stop, and starts no more. No job ends for being stopped now. */
  shutdown(): void {
    this.#isShutDown = true;
    for (const run of this.#runs.values()) {
      const { phase, stopReason = STOP_REASONS.deviceState } = run;
      if (phase === 'starting' || phase === 'running') this.#effects.push({ type: 'stop', run, reason: stopReason });
      run.phase = 'stopping';
    }
    this.#review();
  }

  // Reports about runs

  connected(run: Run): void {
    this.#report(run, ['binding'], () => {
      this.#enter(run, 'starting', this.#limits.callbackMs);
      this.#effects.push({ type: 'start', run });
    });
  }

  started(run: Run): void {
    this.#report(run, ['starting'], () => {
      this.#extendQueued(run);
      this.#enter(run, 'running', this.#limits.maxRunMs);
      if (run.stopReason !== undefined) this.#sendStop(run, run.stopReason);
    });
  }

  /** It counts during a stop too, as the app sends it only if onStopJob has not been called. */
  finished(run: Run, retry: boolean): void {
    this.#report(run, ['starting', 'running', 'stopping'], () => {
      if (run.phase === 'starting') this.#extendQueued(run);
      this.#end(run, retry ? 'retry' : 'finished', retry ? 'failure' : undefined);
    });
  }

  stopped(run: Run, retry: boolean): void {
    if (this.#isShutDown) return;
    this.#report(run, ['stopping'], () => {
      this.#extendQueued(run);
      const isOwnFault = run.stopReason === STOP_REASONS.timeout;
      this.#end(run, 'stopped', retry ? (isOwnFault ? 'failure' : 'system-stop') : undefined);
    });
  }

  /** The service's process has died, or the service could not be bound at all. */
  lost(run: Run): void {
    if (this.#isShutDown) return;
    this.#report(run, ['binding', 'starting', 'running', 'stopping'], () => {
      if (run.phase === 'binding') this.#end(run, 'lost', 'failure', UNREACHABLE_WAIT_MS);
      else this.#end(run, 'lost', 'system-stop');
    });
  }

  #report(run: Run, phases: Run['phase'][], transition: () => void): void {
    if (this.#runs.get(run.job.key) !== run || !phases.includes(run.phase)) return;
    transition();
    this.#review();
  }

  #holds(job: Job): boolean {
    return this.#jobs.get(job.key) === job;
  }

  #withdraw(job: Job, reason: number): void {
    this.#remove(job);
    const run = this.runOf(job);
    if (run) this.#stop(run, reason);
  }

  #remove(job: Job): void {
    this.#jobs.delete(job.key);
    this.#effects.push({ type: 'removed', job });
  }

  #enter(run: Run, phase: Run['phase'], limitMs: number): void {
    run.phase = phase;
    run.dueAt = this.#clock.now() + limitMs;
  }

  /** A service takes one callback at a time, so the time of those that waited behind this one begins now. */
  #extendQueued({ job }: Run): void {
    for (const other of this.#runs.values()) {
      const isQueued = other.phase === 'starting' || other.phase === 'stopping';
      if (isQueued && other.job.spec.component === job.spec.component) {
        this.#enter(other, other.phase, this.#limits.callbackMs);
      }
    }
  }

  #stop(run: Run, reason: number): void {
    if (run.stopReason !== undefined) return;
    run.stopReason = reason;
    if (run.phase === 'binding') this.#release(run, 'stopped');
    else if (run.phase === 'running') this.#sendStop(run, reason);
  }

  #sendStop(run: Run, reason: number): void {
    this.#enter(run, 'stopping', this.#limits.callbackMs);
    this.#effects.push({ type: 'stop', run, reason });
  }

  #release(run: Run, outcome: JobOutcome): void {
    this.#runs.delete(run.job.key);
    this.#effects.push({ type: 'unbind', run, outcome });
  }

  #end(run: Run, outcome: JobOutcome, retry: RetryCause | undefined, leastWaitMs = 0): void {
    const { job } = run;
    const now = this.#clock.now();
    this.#release(run, outcome);
    if (!this.#holds(job)) return;
    const timing = retry
      ? retryTiming(job.spec, job.timing, retry, now, this.#limits.maxBackoffMs)
      : nextPeriodTiming(job.spec, job.timing, now);
    if (timing === null) {
      this.#remove(job);
    } else {
      job.timing = { ...timing, earliestAt: Math.max(timing.earliestAt, now + leastWaitMs) };
      this.#effects.push({ type: 'rescheduled', job });
    }
  }

  #review(): void {
    const now = this.#clock.now();
    if (!this.#isShutDown) {
      for (const run of [...this.#runs.values()]) this.#supervise(run, now);
      this.#fillSlots(now);
    }
    this.#watch(now);
    this.#sleep(now);
    this.#performEffects();
  }

  #supervise(run: Run, now: number): void {
    const [unmet] = run.unconstrained
      ? []
      : unmetConditions(run.job.spec, this.#conditions).filter((name) => name in this.#conditions);
    if (now < run.dueAt) {
      if (unmet) this.#stop(run, STOP_REASONS[unmet]);
    } else if (run.phase === 'running') {
      this.#stop(run, STOP_REASONS.timeout);
    } else if (this.#host.isExcused(run)) {
      this.#enter(run, run.phase, this.#limits.callbackMs);
    } else {
      const limitMs = run.phase === 'binding' ? this.#limits.bindMs : this.#limits.callbackMs;
      this.#effects.push({ type: 'timed-out', run, limitMs });
      this.#end(run, 'timed-out', run.phase === 'starting' ? undefined : 'failure');
    }
  }

  #isReady(job: Job, now: number): boolean {
    if (job.forced || isOverdue(job, now)) return true;
    return now >= job.timing.earliestAt && unmetConditions(job.spec, this.#conditions).length === 0;
  }

  /** The longest waiting goes first. Each job that finds no slot has one long runner stopped. */
  #fillSlots(now: number): void {
    const ready = this.all().filter((job) => !this.#runs.has(job.key) && this.#isReady(job, now));
    ready.sort((a, b) => Number(b.forced) - Number(a.forced) || a.timing.earliestAt - b.timing.earliestAt);
    for (const job of ready.splice(0, this.#limits.maxRunning - this.#runs.size)) this.#begin(job, now);

    const runs = [...this.#runs.values()];
    const lacking = ready.length - runs.filter((run) => run.stopReason !== undefined).length;
    const long = runs.filter((run) => run.phase === 'running' && now >= run.beganAt + this.#limits.minRunMs);
    for (const run of long.slice(0, Math.max(lacking, 0))) this.#stop(run, STOP_REASONS.timeout);
  }

  #begin(job: Job, now: number): void {
    const deadlineExpired = isOverdue(job, now);
    const run: Run = {
      id: ++this.#lastRunId,
      job,
      beganAt: now,
      deadlineExpired,
      unconstrained: deadlineExpired || job.forced,
      phase: 'binding',
      dueAt: now + this.#limits.bindMs,
      stopReason: undefined,
    };
    job.forced = false;
    this.#runs.set(job.key, run);
    this.#effects.push({ type: 'bind', run });
  }

  /** A job has no interest in its conditions until its time has come. */
  #watch(now: number): void {
    const isDue = (job: Job): boolean => now >= job.timing.earliestAt && !this.runOf(job)?.unconstrained;
    const due = this.#isShutDown ? [] : this.all().filter(isDue);
    const names = [...new Set(due.flatMap(({ spec }) => conditionsOf(spec)))].sort();
    const interest = { names, keepIdle: due.some((job) => job.spec.requires.includes('idle') && this.runOf(job)) };
    if (JSON.stringify(interest) === this.#interest) return;
    this.#interest = JSON.stringify(interest);
    this.#effects.push({ type: 'watch', interest });
  }

  #sleep(now: number): void {
    const next = [
      ...this.all().flatMap(({ timing }) => [timing.earliestAt, timing.deadlineAt ?? Infinity]),
      ...[...this.#runs.values()].flatMap((run) => [run.dueAt, run.beganAt + this.#limits.minRunMs]),
    ].reduce((soonest, at) => (at > now && at < soonest ? at : soonest), Infinity);
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (next === Infinity || this.#isShutDown) return;
    // Waking early is harmless: the machine looks at the clock and sleeps again.
    this.#cancelTimer = this.#clock.after(Math.min(Math.ceil(next - now), LONGEST_TIMER_MS), () => this.#review());
  }

  #performEffects(): void {
    if (this.#isPerforming) return;
    this.#isPerforming = true;
    try {
      for (let effect = this.#effects.shift(); effect; effect = this.#effects.shift()) this.#host.perform(effect);
    } finally {
      this.#isPerforming = false;
    }
  }
}

function isOverdue({ timing }: Job, now: number): boolean {
  return timing.deadlineAt !== null && now >= timing.deadlineAt;
}
