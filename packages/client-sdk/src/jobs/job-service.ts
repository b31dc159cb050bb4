import type { IBinder } from '../binder/ibinder.ts';
import { SCOPE } from '../components/context.ts';
import type { Scope } from '../components/scope.ts';
import { Service } from '../components/service.ts';
import { badArgument, checkBoolean } from '../content/checks.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';
import type { Awaitable } from '../util/thenable.ts';
import { JobParameters } from './job-parameters.ts';
import { BIND_JOB_SERVICE, IJobReports, IJobRunner, type JobReports, type JobRun } from './job-protocol.ts';

/** A service that the JobScheduler runs. Its manifest entry must be guarded by `PERMISSION_BIND`. */
export abstract class JobService extends Service {
  static readonly PERMISSION_BIND: string = BIND_JOB_SERVICE;

  /** Has 8 s. Return true if the work goes on, and call `jobFinished` at its end; anything else ends the job. */
  abstract onStartJob(params: JobParameters): Awaitable<boolean>;

  /** The work must stop now, and needs no `jobFinished`. Return true to have the job retried. */
  onStopJob(_params: JobParameters): Awaitable<boolean> {
    return true;
  }

  /** `wantsReschedule` asks for a retry after the back-off. Does nothing if the run has already ended. */
  jobFinished(params: JobParameters, wantsReschedule = false): void {
    if (!(params instanceof JobParameters)) throw badArgument('The job', 'the JobParameters of onStartJob', params);
    this[SCOPE].part(Runs).finish(params, checkBoolean('wantsReschedule', wantsReschedule));
  }

  /** Not to be overridden: the daemon runs jobs through this binder. */
  override onBind(): IBinder {
    const runs = this[SCOPE].part(Runs);
    return IJobRunner.stub({
      startJob: (run, reports) => runs.start(this, run, reports),
      stopJob: (runId, reason) => runs.stop(this, runId, reason),
    });
  }
}

/** The runs of one JobService that have not ended. Their callbacks take turns with the service's others. */
class Runs {
  readonly #scope: Scope;
  readonly #open = new Map<number, { params: JobParameters; reports: Remote<JobReports> }>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  start(service: JobService, run: JobRun, binder: IBinder): void {
    const params = new JobParameters(run);
    const reports = IJobReports.asInterface(binder);
    this.#open.set(run.runId, { params, reports });
    this.#scope.lane?.run(async () => {
      if ((await service.onStartJob(params)) === true) unawaited(reports.started());
      else this.finish(params, false);
    });
  }

  stop(service: JobService, runId: number, reason: number): void {
    const run = this.#open.get(runId);
    if (run === undefined) return;
    run.params.stopReason = reason;
    this.#scope.lane?.run(async () => {
      if (this.#open.delete(runId)) unawaited(run.reports.stopped((await service.onStopJob(run.params)) === true));
    });
  }

  finish({ run: { runId } }: JobParameters, retry: boolean): void {
    const run = this.#open.get(runId);
    this.#open.delete(runId);
    if (run !== undefined) unawaited(run.reports.finished(retry));
  }
}
