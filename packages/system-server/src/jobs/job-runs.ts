import { DeadObjectException, type IBinder } from '@nodebinder/client-sdk';
import { IJobReports, IJobRunner, type JobRunner, type Remote } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { BIND_AUTO_CREATE, type ClientSpec, type ConnectionEffect } from '../lifecycle/index.ts';
import { isBeingDebugged } from '../os/index.ts';
import { checkedInterface } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { handleAnr } from '../processes/not-responding.ts';
import type { Core } from '../server/core.ts';
import { intentFor, specOf } from '../services/service-manager.ts';
import { identify, nameJob, type Run, type RunEffect } from './job.ts';
import type { JobMachine } from './job-machine.ts';

/** No party has a negative id. A process that runs a job ranks as one with a started service does. */
const SCHEDULER: ClientSpec = { id: -1, rank: 'service' };

const offerReports = checkedInterface(IJobReports, {
  started: z.tuple([]),
  finished: z.tuple([z.boolean()]),
  stopped: z.tuple([z.boolean()]),
});

/** Carries out the job machine's runs. Each is a binding of the daemon's own, with the run's id as its connection. */
export class JobRuns {
  readonly #core: Core;
  readonly #machine: JobMachine;
  readonly #bound = new Map<number, { run: Run; runner?: Remote<JobRunner> }>();

  constructor(core: Core, machine: JobMachine) {
    this.#core = core;
    this.#machine = machine;
  }

  perform(effect: RunEffect): void {
    const { run } = effect;
    switch (effect.type) {
      case 'bind':
        this.#bind(run);
        break;
      case 'start':
        this.#start(run);
        break;
      case 'stop':
        this.#send(run, (runner) => runner.stopJob(run.id, effect.reason));
        break;
      case 'timed-out':
        this.#timedOut(run, effect.limitMs);
        break;
      case 'unbind':
        this.#bound.delete(run.id);
        this.#core.lifecycle.unbind(SCHEDULER.id, run.id);
        this.#core.announce('job-ended', { job: identify(run.job), outcome: effect.outcome });
        break;
    }
  }

  onConnectionEffect(effect: ConnectionEffect<IBinder>): void {
    const binding = effect.clientId === SCHEDULER.id ? this.#bound.get(effect.connectionId) : undefined;
    if (binding === undefined) return;
    if (effect.type === 'connected' && effect.binder !== null) {
      binding.runner = IJobRunner.asInterface(effect.binder);
      this.#machine.connected(binding.run);
    } else if (effect.type === 'connected') {
      this.#fail(binding.run, 'its onBind gave no binder. The class must extend JobService, and leave onBind alone.');
    } else {
      this.#machine.lost(binding.run);
    }
  }

  isBeingDebugged(run: Run): boolean {
    const process = this.#processOf(run);
    return process !== undefined && isBeingDebugged(process.child);
  }

  #bind(run: Run): void {
    const { packages, lifecycle, log } = this.#core;
    const intent = intentFor(run.job.spec.component);
    const service = packages.find('service', intent);
    if (service === null) {
      log.warn('Jobs', `Cancelled ${nameJob(identify(run.job))}: ${packages.explainNoMatch('service', intent)}`);
      this.#machine.forget([run.job]);
      this.#machine.lost(run);
      return;
    }
    this.#bound.set(run.id, { run });
    const request = { service: specOf(service), intent, key: intent.filterKey(), flags: BIND_AUTO_CREATE };
    const outcome = lifecycle.bind({ client: SCHEDULER, connectionId: run.id, ...request });
    if (outcome !== 'accepted') this.#fail(run, outcome);
  }

  #start(run: Run): void {
    const { id: runId, job, deadlineExpired } = run;
    const { id, extras, transientExtras } = job.spec;
    const [, reports] = offerReports({
      started: () => this.#machine.started(run),
      finished: (retry) => this.#machine.finished(run, retry),
      stopped: (retry) => this.#machine.stopped(run, retry),
    });
    const parameters = { runId, id, namespace: job.namespace, extras, transientExtras, deadlineExpired };
    this.#send(run, (runner) => runner.startJob(parameters, reports));
    this.#core.announce('job-started', { job: identify(job) });
  }

  #send(run: Run, call: (runner: Remote<JobRunner>) => Promise<void>): void {
    const runner = this.#bound.get(run.id)?.runner;
    if (runner === undefined) return;
    call(runner).catch((error: Error) => {
      // A death is left to the lifecycle machine, which until then would hand out the same binder again.
      if (!(error instanceof DeadObjectException)) this.#fail(run, error.message);
    });
  }

  #timedOut(run: Run, limitMs: number): void {
    const process = this.#processOf(run);
    const name = nameJob(identify(run.job));
    if (run.phase === 'binding') {
      this.#core.log.error('Jobs', `Could not run ${name}: its service did not come up within ${limitMs} ms`);
    } else if (process !== undefined) {
      const callback = run.phase === 'starting' ? 'onStartJob' : 'onStopJob';
      const advice = run.phase === 'starting' ? '. For longer work, return true and call jobFinished later' : '';
      handleAnr(this.#core, process, run.job.spec.component, `${callback} took over ${limitMs} ms${advice}`);
    }
  }

  #fail(run: Run, why: string): void {
    this.#core.log.error('Jobs', `Could not run ${nameJob(identify(run.job))}: ${why}`);
    this.#machine.lost(run);
  }

  #processOf({ job }: Run): AppProcess | undefined {
    return this.#core.processes.find(this.#core.lifecycle.processOf(job.spec.component));
  }
}
