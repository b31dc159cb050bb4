import { IllegalStateException } from '@nodebinder/client-sdk';
import type { JobSpec } from '@nodebinder/client-sdk/internal';
import type { Clock } from '../lifecycle/index.ts';
import { type Change, remove, type Store, Turns } from '../store/index.ts';
import { type Job, keyOf } from './job.ts';
import type { JobMachine } from './job-machine.ts';
import { type JobLimits, raiseToFloors } from './limits.ts';
import { restoreJob, storeJob } from './stored-job.ts';
import { firstTiming } from './timing.ts';

export interface JobTableHost {
  readonly machine: JobMachine;
  readonly store: Store;
  readonly clock: Clock;
  readonly limits: JobLimits;
  warn(message: string): void;
}

/**
 * Keeps the job machine and the store in step. A request changes the store first and the machine only if that worked,
 * and one app's requests take turns. What the machine does by itself is written afterwards.
 */
export class JobTable {
  readonly #host: JobTableHost;
  readonly #turns = new Turns();
  /** Stored jobs whose app is not installed. The machine does not have them. */
  readonly #dormant = new Set<Job>();
  /** Jobs whose records are being removed, and must not be written again. */
  readonly #leaving = new Set<Job>();
  /** By package: how often it has been force-stopped. */
  readonly #forceStops = new Map<string, number>();
  #lastSerial = 0;

  /** The stored jobs wait for `wake`. */
  constructor(host: JobTableHost) {
    this.#host = host;
    for (const [serial, record] of host.store.take('job')) {
      this.#dormant.add(restoreJob(serial, record, host.clock.now()));
      this.#lastSerial = serial;
    }
  }

  all(): Job[] {
    return [...this.#dormant, ...this.#host.machine.all()];
  }

  isDormant(job: Job): boolean {
    return this.#dormant.has(job);
  }

  wake(isInstalled: (packageName: string) => boolean): void {
    const jobs = [...this.#dormant].filter(({ packageName }) => isInstalled(packageName));
    for (const job of jobs) this.#dormant.delete(job);
    this.#host.machine.add(...jobs);
  }

  /** The app's jobs, once its earlier requests have taken effect. */
  of(packageName: string): Promise<Job[]> {
    return this.#turns.take(packageName, () => this.#heldBy(packageName));
  }

  schedule(packageName: string, namespace: string | null, asked: JobSpec): Promise<void> {
    const { machine, clock, limits } = this.#host;
    const forceStops = this.#forceStops.get(packageName);
    return this.#turns.take(packageName, async () => {
      const held = this.#heldBy(packageName).length;
      if (held > limits.maxPerApp) {
        throw new IllegalStateException(
          `${packageName} already holds ${held} jobs, more than ${limits.maxPerApp}. Cancel some, or raise jobs.maxPerApp.`,
        );
      }
      const key = keyOf(packageName, namespace, asked.id);
      const spec = raiseToFloors(asked, limits);
      const timing = firstTiming(spec, clock.now());
      const job: Job = { serial: ++this.#lastSerial, key, packageName, namespace, spec, timing, forced: false };
      const replaced = machine.find(key);
      await this.#write(replaced ? [replaced] : [], spec.persisted ? [storeJob(job, clock.now())] : [], () => {
        if (this.#forceStops.get(packageName) === forceStops) machine.add(job);
        else this.removed(job);
      });
    });
  }

  /** Resolves to how many of the app's jobs matched. */
  cancel(packageName: string, matches: (job: Job) => boolean, reason: number): Promise<number> {
    return this.#turns.take(packageName, async () => {
      const jobs = this.#heldBy(packageName).filter(matches);
      await this.#write(jobs, [], () => {
        for (const job of jobs) this.#dormant.delete(job);
        this.#host.machine.cancel(jobs, reason);
      });
      return jobs.length;
    });
  }

  /** Takes effect at once, and undoes the app's requests that are still under way. */
  forceStop(packageName: string): void {
    this.#forceStops.set(packageName, (this.#forceStops.get(packageName) ?? 0) + 1);
    this.#host.machine.forget(this.#heldBy(packageName));
  }

  /** For an app that is uninstalled while it is away. */
  forgetDormant(packageName: string): void {
    for (const job of this.#heldBy(packageName)) if (this.#dormant.delete(job)) this.removed(job);
  }

  rescheduled(job: Job): void {
    if (job.spec.persisted && !this.#leaving.has(job)) this.#record(job, storeJob(job, this.#host.clock.now()));
  }

  removed(job: Job): void {
    if (job.spec.persisted) this.#record(job, remove('job', job.serial));
  }

  #heldBy(packageName: string): Job[] {
    return this.all().filter((job) => job.packageName === packageName);
  }

  async #write(leaving: readonly Job[], additions: readonly Change[], apply: () => void): Promise<void> {
    const removals = leaving.filter(({ spec }) => spec.persisted).map(({ serial }) => remove('job', serial));
    for (const job of leaving) this.#leaving.add(job);
    try {
      if (removals.length + additions.length > 0) await this.#host.store.write(...removals, ...additions);
      apply();
    } finally {
      for (const job of leaving) this.#leaving.delete(job);
    }
  }

  /** Nobody waits for this write. Losing it costs an extra run after a restart. */
  #record({ packageName, spec }: Job, change: Change): void {
    this.#host.store.write(change).catch((error: Error) => {
      this.#host.warn(`The job ${spec.id} of ${packageName} may run again after a restart. ${error.message}`);
    });
  }
}
