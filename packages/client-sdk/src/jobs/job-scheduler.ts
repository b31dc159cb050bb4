import type { Scope } from '../components/scope.ts';
import { badArgument, checkInt, checkString } from '../content/checks.ts';
import type { Remote } from '../system/system-interface.ts';
import { JobInfo } from './job-info.ts';
import { IJobManager, type JobManager, LONGEST_NAMESPACE } from './job-protocol.ts';

/** An app's jobs in one namespace. From `context.getSystemService(Context.JOB_SCHEDULER_SERVICE)`. */
export class JobScheduler {
  static readonly RESULT_FAILURE = 0;
  static readonly RESULT_SUCCESS = 1;

  readonly #scope: Scope;
  readonly #manager: Remote<JobManager>;
  readonly #namespace: string | null;

  /** @internal */
  constructor(scope: Scope, namespace: string | null = null) {
    this.#scope = scope;
    this.#manager = scope.system.service(IJobManager);
    this.#namespace = namespace;
  }

  /** Job ids are distinct only within a namespace, so a library can keep its jobs apart from the app's. */
  forNamespace(namespace: string): JobScheduler {
    const trimmed = checkString('The namespace', namespace).trim();
    if (trimmed === '' || trimmed.length > LONGEST_NAMESPACE) {
      throw badArgument('The namespace', `a name of 1 to ${LONGEST_NAMESPACE} characters`, namespace);
    }
    return new JobScheduler(this.#scope, trimmed);
  }

  getNamespace(): string | null {
    return this.#namespace;
  }

  /** Replaces a job with the same id, and stops it if it runs. A persisted job is on disk when this resolves. */
  async schedule(job: JobInfo): Promise<number> {
    if (!(job instanceof JobInfo)) throw badArgument('The job', 'a JobInfo, from the build() of a Builder', job);
    const accepted = await this.#manager.schedule(this.#namespace, job.spec);
    return accepted ? JobScheduler.RESULT_SUCCESS : JobScheduler.RESULT_FAILURE;
  }

  async cancel(jobId: number): Promise<void> {
    await this.#manager.cancel(this.#namespace, checkInt('The job id', jobId));
  }

  /** As on Android, without a namespace this leaves the jobs that have one. */
  cancelAll(): Promise<void> {
    return this.#manager.cancelAll(this.#namespace);
  }

  cancelInAllNamespaces(): Promise<void> {
    return this.#manager.cancelInAllNamespaces();
  }

  /** A job is pending while it waits and while it runs. */
  async getPendingJob(jobId: number): Promise<JobInfo | null> {
    const spec = await this.#manager.getPendingJob(this.#namespace, checkInt('The job id', jobId));
    return spec && new JobInfo(spec);
  }

  async getAllPendingJobs(): Promise<JobInfo[]> {
    return (await this.#manager.getAllPendingJobs(this.#namespace)).map((spec) => new JobInfo(spec));
  }
}
