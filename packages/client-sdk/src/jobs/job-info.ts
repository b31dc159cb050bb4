import { Bundle } from '../content/bundle.ts';
import { badArgument, checkBoolean, checkInt, fromParcel, present } from '../content/checks.ts';
import { ComponentName } from '../content/component-name.ts';
import { PersistableBundle } from '../content/persistable-bundle.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { BACKOFF_POLICIES, type JobSpec, NETWORK_TYPES, REQUIREMENTS, type Requirement } from './job-protocol.ts';

const DEFAULT_BACKOFF: JobSpec['backoff'] = { policy: 'exponential', initialMs: 30_000 };
/** Stands in a parcel for a time that the job does not have. */
const UNSET = -1;

/** Puts a JobInfo together. Setters return the builder, and times are in milliseconds. */
class Builder {
  #spec: JobSpec;

  /** `service` is a JobService of the app that schedules the job. */
  constructor(jobId: number, service: ComponentName) {
    if (!(service instanceof ComponentName)) throw badArgument("The job's service", 'a ComponentName', service);
    this.#spec = {
      id: checkInt('The job id', jobId),
      component: service.flattenToString(),
      extras: new PersistableBundle(),
      transientExtras: new Bundle(),
      network: 'none',
      requires: [],
      latencyMs: 0,
      deadlineMs: null,
      period: null,
      backoff: DEFAULT_BACKOFF,
      persisted: false,
    };
  }

  setExtras(extras: PersistableBundle): this {
    if (!(extras instanceof PersistableBundle)) throw badArgument('The extras', 'a PersistableBundle', extras);
    return this.#set({ extras });
  }

  /** These may hold binders, so a persisted job cannot have them. */
  setTransientExtras(transientExtras: Bundle): this {
    if (!(transientExtras instanceof Bundle)) throw badArgument('The transient extras', 'a Bundle', transientExtras);
    return this.#set({ transientExtras });
  }

  setRequiredNetworkType(networkType: number): this {
    return this.#set({ network: pick(NETWORK_TYPES, networkType, 'The network type', 'NETWORK_TYPE_') });
  }

  setRequiresCharging(required: boolean): this {
    return this.#require('charging', required);
  }

  setRequiresDeviceIdle(required: boolean): this {
    return this.#require('idle', required);
  }

  setRequiresBatteryNotLow(required: boolean): this {
    return this.#require('batteryNotLow', required);
  }

  setRequiresStorageNotLow(required: boolean): this {
    return this.#require('storageNotLow', required);
  }

  setMinimumLatency(latencyMs: number): this {
    return this.#set({ latencyMs: checkDuration('The minimum latency', latencyMs) });
  }

  /** After this long the job runs whether or not its constraints hold. */
  setOverrideDeadline(deadlineMs: number): this {
    return this.#set({ deadlineMs: checkDuration('The deadline', deadlineMs) });
  }

  /** The job runs once in each interval, within its last `flexMs`. */
  setPeriodic(intervalMs: number, flexMs: number = intervalMs): this {
    checkDuration('The period', intervalMs, 1);
    return this.#set({ period: { intervalMs, flexMs: Math.min(checkDuration('The flex', flexMs), intervalMs) } });
  }

  setBackoffCriteria(initialMs: number, backoffPolicy: number): this {
    const policy = pick(BACKOFF_POLICIES, backoffPolicy, 'The back-off policy', 'BACKOFF_POLICY_');
    return this.#set({ backoff: { policy, initialMs: checkDuration('The initial back-off', initialMs) } });
  }

  /** Keeps the job across restarts of the daemon. The app needs android.permission.RECEIVE_BOOT_COMPLETED. */
  setPersisted(persisted: boolean): this {
    return this.#set({ persisted: checkBoolean('Whether the job is persisted', persisted) });
  }

  build(): JobInfo {
    const spec = this.#spec;
    const hasOwnBackoff = spec.backoff !== DEFAULT_BACKOFF;
    const conflict =
      spec.requires.includes('idle') && hasOwnBackoff
        ? 'A job that requires an idle device cannot have back-off criteria. Remove one of the two.'
        : conflictIn(spec);
    if (conflict !== null) throw new IllegalArgumentException(conflict);
    return new JobInfo({ ...spec, extras: spec.extras.clone(), transientExtras: spec.transientExtras.clone() });
  }

  #require(requirement: Requirement, required: boolean): this {
    checkBoolean('Whether the job requires it', required);
    const { requires } = this.#spec;
    return this.#set({
      requires: REQUIREMENTS.filter((each) => (each === requirement ? required : requires.includes(each))),
    });
  }

  #set(fields: Partial<JobSpec>): this {
    this.#spec = { ...this.#spec, ...fields };
    return this;
  }
}

/** Says which JobService is to run, and when. Made with `new JobInfo.Builder(id, service)`. */
export class JobInfo implements Parcelable {
  static readonly Builder: typeof Builder = Builder;
  static readonly CREATOR: ParcelableCreator<JobInfo> = {
    createFromParcel: (source) => fromParcel('JobInfo', () => readJob(source)),
  };

  static readonly NETWORK_TYPE_NONE = 0;
  static readonly NETWORK_TYPE_ANY = 1;
  static readonly NETWORK_TYPE_UNMETERED = 2;
  static readonly NETWORK_TYPE_NOT_ROAMING = 3;
  static readonly NETWORK_TYPE_CELLULAR = 4;

  static readonly BACKOFF_POLICY_LINEAR = 0;
  static readonly BACKOFF_POLICY_EXPONENTIAL = 1;
  static readonly DEFAULT_INITIAL_BACKOFF_MILLIS = 30_000;
  static readonly MAX_BACKOFF_DELAY_MILLIS = 18_000_000;

  /** @internal */
  readonly spec: JobSpec;

  /** @internal */
  constructor(spec: JobSpec) {
    this.spec = spec;
  }

  getId(): number {
    return this.spec.id;
  }

  getService(): ComponentName {
    return ComponentName.unflattenFromString(this.spec.component) as ComponentName;
  }

  getExtras(): PersistableBundle {
    return this.spec.extras;
  }

  getTransientExtras(): Bundle {
    return this.spec.transientExtras;
  }

  getNetworkType(): number {
    return NETWORK_TYPES.indexOf(this.spec.network);
  }

  isRequireCharging(): boolean {
    return this.spec.requires.includes('charging');
  }

  isRequireDeviceIdle(): boolean {
    return this.spec.requires.includes('idle');
  }

  isRequireBatteryNotLow(): boolean {
    return this.spec.requires.includes('batteryNotLow');
  }

  isRequireStorageNotLow(): boolean {
    return this.spec.requires.includes('storageNotLow');
  }

  getMinLatencyMillis(): number {
    return this.spec.latencyMs;
  }

  /** 0 if there is no deadline. */
  getMaxExecutionDelayMillis(): number {
    return this.spec.deadlineMs ?? 0;
  }

  isPeriodic(): boolean {
    return this.spec.period !== null;
  }

  getIntervalMillis(): number {
    return this.spec.period?.intervalMs ?? 0;
  }

  getFlexMillis(): number {
    return this.spec.period?.flexMs ?? 0;
  }

  getInitialBackoffMillis(): number {
    return this.spec.backoff.initialMs;
  }

  getBackoffPolicy(): number {
    return BACKOFF_POLICIES.indexOf(this.spec.backoff.policy);
  }

  isPersisted(): boolean {
    return this.spec.persisted;
  }

  toString(): string {
    return `(job:${this.spec.id}/${this.getService().flattenToShortString()})`;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    const { spec } = this;
    dest.writeInt(spec.id);
    for (const part of [this.getService(), spec.extras, spec.transientExtras]) dest.writeTypedObject(part);
    dest.writeInt(this.getNetworkType());
    for (const requirement of REQUIREMENTS) dest.writeBoolean(spec.requires.includes(requirement));
    dest.writeBoolean(spec.persisted);
    dest.writeDouble(spec.latencyMs);
    dest.writeDouble(spec.deadlineMs ?? UNSET);
    dest.writeDouble(spec.period?.intervalMs ?? UNSET);
    dest.writeDouble(this.getFlexMillis());
    dest.writeDouble(spec.backoff.initialMs);
    dest.writeInt(this.getBackoffPolicy());
  }
}

/** Through the builder, so that a parcel can hold no job that a program could not have made. */
function readJob(source: Parcel): JobInfo {
  const builder = new Builder(
    source.readInt(),
    present("a job's service", source.readTypedObject(ComponentName.CREATOR)),
  )
    .setExtras(present("a job's extras", source.readTypedObject(PersistableBundle.CREATOR)))
    .setTransientExtras(present("a job's transient extras", source.readTypedObject(Bundle.CREATOR)))
    .setRequiredNetworkType(source.readInt())
    .setRequiresCharging(source.readBoolean())
    .setRequiresDeviceIdle(source.readBoolean())
    .setRequiresBatteryNotLow(source.readBoolean())
    .setRequiresStorageNotLow(source.readBoolean())
    .setPersisted(source.readBoolean())
    .setMinimumLatency(source.readDouble());
  const deadlineMs = source.readDouble();
  if (deadlineMs !== UNSET) builder.setOverrideDeadline(deadlineMs);
  const [intervalMs, flexMs] = [source.readDouble(), source.readDouble()];
  if (intervalMs !== UNSET) builder.setPeriodic(intervalMs, flexMs);
  const [initialMs, policy] = [source.readDouble(), source.readInt()];
  const isDefault = initialMs === DEFAULT_BACKOFF.initialMs && BACKOFF_POLICIES[policy] === DEFAULT_BACKOFF.policy;
  return (isDefault ? builder : builder.setBackoffCriteria(initialMs, policy)).build();
}

export declare namespace JobInfo {
  type Builder = InstanceType<typeof JobInfo.Builder>;
}

/** Why the fields cannot go together, or null. The daemon asks again, since it trusts no sender. */
export function conflictIn({ period, latencyMs, deadlineMs, persisted, transientExtras }: JobSpec): string | null {
  if (period !== null && (latencyMs > 0 || deadlineMs !== null)) {
    return 'A periodic job cannot have a minimum latency or a deadline. Use the flex of setPeriodic to delay it.';
  }
  if (deadlineMs !== null && deadlineMs < latencyMs) {
    return `The deadline (${deadlineMs} ms) comes before the minimum latency (${latencyMs} ms). Lengthen the deadline.`;
  }
  if (persisted && !transientExtras.isEmpty()) {
    return (
      'A persisted job cannot have transient extras: they may hold a live binder, which means nothing once its ' +
      'process has ended. Use setExtras.'
    );
  }
  return null;
}

function pick<T>(choices: readonly T[], index: number, name: string, prefix: string): T {
  const choice = Number.isInteger(index) ? choices[index] : undefined;
  if (choice === undefined) throw badArgument(name, `one of the JobInfo.${prefix} constants`, index);
  return choice;
}

function checkDuration(name: string, value: number, least = 0): number {
  if (typeof value === 'number' && value >= least && value <= Number.MAX_SAFE_INTEGER) return value;
  throw badArgument(name, `a number of milliseconds, ${least} or more`, value);
}

registerParcelable('android.app.job.JobInfo', JobInfo);
