import { homedir } from 'node:os';
import { IllegalArgumentException, NoSuchElementException } from '@nodebinder/client-sdk';
import { describe, type JobSpec, STOP_REASONS } from '@nodebinder/client-sdk/internal';
import type { Party } from '../parties/party.ts';
import type { Offer } from '../parties/requests.ts';
import { realClock } from '../server/clock.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';
import { ConditionMonitor } from './condition-monitor.ts';
import { conditionOverridesSchema } from './conditions.ts';
import { identify, type Job, type JobEffect, keyOf } from './job.ts';
import type { JobControl, JobDump } from './job-control.ts';
import { JobMachine } from './job-machine.ts';
import { checkJob, offerJobManager } from './job-requests.ts';
import { JobRuns } from './job-runs.ts';
import { JobTable } from './job-table.ts';
import { resolveJobLimits } from './limits.ts';
import { machineReaders } from './read-conditions.ts';

/** Takes the requests of apps, and of the server's user, to the job machine, and its effects to those who perform them. */
export class JobSchedulerService implements SystemService {
  readonly control: JobControl = {
    list: () => this.#table.all().map((job) => this.#describe(job)),
    run: async (packageName, id, namespace = null) => {
      this.#core.checkOpen();
      this.#core.packages.requireApp(packageName);
      const job = this.#machine.find(keyOf(packageName, namespace, id));
      if (job === undefined) throw noSuchJob(packageName, id, namespace);
      this.#machine.force(job);
    },
    cancel: async (packageName, id, namespace = null) => {
      const count = await this.#table.cancel(
        packageName,
        (job) => job.key === keyOf(packageName, namespace, id),
        STOP_REASONS.user,
      );
      if (count === 0) throw noSuchJob(packageName, id, namespace);
    },
    setConditions: (overrides) => {
      const { data, error } = conditionOverridesSchema.safeParse(overrides);
      if (data) return this.#monitor.override(data);
      const faults = error.issues.map(({ path, message }) => [...path, message].join(': '));
      throw new IllegalArgumentException(`setConditions: ${faults.join('; ')}.`);
    },
  };
  readonly #core: Core;
  readonly #machine: JobMachine;
  readonly #runs: JobRuns;
  readonly #table: JobTable;
  readonly #monitor: ConditionMonitor;
  #isShutDown = false;

  constructor(core: Core) {
    const { store, settings } = core;
    const clock = realClock;
    const limits = resolveJobLimits(settings.jobs);
    const machine = new JobMachine(
      { clock, perform: (effect) => this.#perform(effect), isExcused: (run) => this.#runs.isBeingDebugged(run) },
      limits,
    );
    this.#core = core;
    this.#machine = machine;
    this.#runs = new JobRuns(core, machine);
    this.#table = new JobTable({ machine, store, clock, limits, warn: (message) => core.log.warn('Jobs', message) });
    const readers = machineReaders(() => store.stateDir ?? homedir());
    this.#monitor = new ConditionMonitor(readers, clock, limits.pollMs, (known) => machine.setConditions(known));
  }

  offersFor(party: Party): Offer[] {
    // By uid, so an isolated process has no jobs, just as an outsider has none.
    const owner = (): string => this.#core.packages.appByUid(party.caller.uid)?.packageName ?? '';
    const cancel = async (matches: (job: Job) => boolean): Promise<void> => {
      await this.#table.cancel(owner(), matches, STOP_REASONS.cancelled);
    };
    const offer = offerJobManager({
      schedule: (namespace, spec) => this.#schedule(party, namespace, spec),
      cancel: (namespace, id) => cancel(matching(namespace, id)),
      cancelAll: (namespace) => cancel(matching(namespace)),
      cancelInAllNamespaces: () => cancel(() => true),
      getPendingJob: async (namespace, id) =>
        (await this.#table.of(owner())).find(matching(namespace, id))?.spec ?? null,
      getAllPendingJobs: async (namespace) =>
        (await this.#table.of(owner())).filter(matching(namespace)).map(({ spec }) => spec),
    });
    return [offer];
  }

  onEffect(effect: DaemonEffect): void {
    if ('connectionId' in effect) this.#runs.onConnectionEffect(effect);
  }

  onInstalled(): void {
    this.#table.wake((packageName) => this.#core.packages.app(packageName) !== undefined);
  }

  onForceStop(packageName: string): void {
    this.#table.forceStop(packageName);
  }

  onUninstalled(packageName: string): void {
    this.#table.forgetDormant(packageName);
  }

  onShutdown(): void {
    this.#isShutDown = true;
    this.#machine.shutdown();
  }

  async #schedule(party: Party, namespace: string | null, spec: JobSpec): Promise<boolean> {
    const { packages, store } = this.#core;
    const { app, name } = announcingRefusal(this.#core, party, 'schedule', () =>
      checkJob(spec, party.caller, packages),
    );
    if (this.#isShutDown && (!spec.persisted || store.stateDir === null)) return false;
    if (spec.persisted) this.#core.warnIfStateless();
    await this.#table.schedule(app.packageName, namespace, { ...spec, component: name.flattenToString() });
    return true;
  }

  #perform(effect: JobEffect): void {
    if (effect.type === 'watch') this.#monitor.watch(effect.interest);
    else if (effect.type === 'rescheduled') this.#table.rescheduled(effect.job);
    else if (effect.type === 'removed') this.#table.removed(effect.job);
    else this.#runs.perform(effect);
  }

  #describe(job: Job): JobDump {
    const { spec, timing } = job;
    const run = this.#machine.runOf(job);
    const epoch = Date.now() - realClock.now();
    return {
      ...identify(job),
      state: run?.phase ?? 'waiting',
      waitingFor: run ? [] : this.#table.isDormant(job) ? ['app'] : this.#machine.obstacles(job),
      earliestAt: Math.round(epoch + timing.earliestAt),
      deadlineAt: timing.deadlineAt === null ? null : Math.round(epoch + timing.deadlineAt),
      periodMs: spec.period?.intervalMs ?? null,
      persisted: spec.persisted,
      failures: timing.failures,
    };
  }
}

function matching(namespace: string | null, id?: number): (job: Job) => boolean {
  return (job) => job.namespace === namespace && (id === undefined || job.spec.id === id);
}

function noSuchJob(packageName: string, id: unknown, namespace: string | null): NoSuchElementException {
  const where = namespace === null ? '' : ` in the namespace ${JSON.stringify(namespace)}`;
  return new NoSuchElementException(
    `${packageName} has no job whose id is ${describe(id)}${where}. List the jobs to see which it has.`,
  );
}
