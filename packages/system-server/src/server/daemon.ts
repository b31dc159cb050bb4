import type { IBinder, Intent } from '@nodebinder/client-sdk';
import { type Deferred, deferred, raceOptions } from '@nodebinder/client-sdk/internal';
import { ActivityStack } from '../activities/activity-stack.ts';
import { DurableService } from '../durable/durable-service.ts';
import { formatProblem } from '../input/problems.ts';
import { JobSchedulerService } from '../jobs/job-scheduler.ts';
import { DEFAULT_LIMITS, Lifecycle } from '../lifecycle/index.ts';
import { createLogger, type Logger } from '../logging/index.ts';
import type { RuntimeDirectory } from '../os/index.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import { Parties } from '../parties/parties.ts';
import { PendingIntentService } from '../pending/pending-service.ts';
import { pendingTargets } from '../pending/targets.ts';
import { appManagerFor } from '../processes/app-manager.ts';
import { AppProcesses } from '../processes/app-processes.ts';
import { ServiceManagerService } from '../services/service-manager.ts';
import type { AppRecords, Store } from '../store/index.ts';
import { ThreadService } from '../threads/thread-service.ts';
import { ToastService } from '../toasts/toast-service.ts';
import { realClock } from './clock.ts';
import { type Core, type DaemonEffect, type SystemService, shuttingDown } from './core.ts';
import { logEvent } from './event-log.ts';
import type { Announce, SystemEvent } from './events.ts';
import type { Settings } from './options.ts';

/** Puts the daemon's parts together, passes news between them, and takes them apart in order. */
export class Daemon implements Core {
  readonly settings: Settings;
  readonly directory: RuntimeDirectory;
  readonly packages: PackageRegistry;
  readonly log: Logger;
  readonly lifecycle: Lifecycle<Intent, IBinder>;
  readonly parties: Parties;
  readonly processes: AppProcesses;
  readonly services = new ServiceManagerService(this);
  readonly activities = new ActivityStack(this);
  readonly store: Store;
  readonly appRecords: AppRecords;
  readonly durable: DurableService;
  readonly jobs: JobSchedulerService;
  readonly pendingIntents = new PendingIntentService(this, pendingTargets(this));
  onEvent: (event: SystemEvent) => void = () => {};
  readonly #parts: readonly SystemService[];
  readonly #shutdownComplete: Deferred<void> = deferred();
  #hasWarnedOfState = false;
  #closing: Promise<void> | null = null;

  constructor(
    settings: Settings,
    directory: RuntimeDirectory,
    packages: PackageRegistry,
    store: Store,
    appRecords: AppRecords,
  ) {
    this.settings = settings;
    this.directory = directory;
    this.packages = packages;
    this.store = store;
    this.appRecords = appRecords;
    this.log = createLogger({ ...settings.log, onRecord: (record) => this.announce('log', { record }) });
    this.lifecycle = new Lifecycle(
      { clock: realClock, perform: (effect) => this.#perform(effect), describeIntent: String },
      settings,
    );
    this.processes = new AppProcesses(this);
    this.durable = new DurableService(this);
    this.jobs = new JobSchedulerService(this);
    this.#parts = [
      this.processes,
      this.services,
      this.activities,
      this.pendingIntents,
      new ToastService(this),
      new ThreadService(this),
      this.durable,
      this.jobs,
    ];
    this.parties = new Parties(this, {
      offersFor: (party) => [
        ...appManagerFor(party, this),
        ...this.#parts.flatMap((part) => part.offersFor?.(party) ?? []),
      ],
      onGone: (party) => {
        for (const part of this.#parts) part.onPartyGone?.(party);
      },
    });
    for (const { warnings } of packages.apps()) {
      for (const warning of warnings) this.log.warn('Packages', formatProblem(warning));
    }
    for (const part of this.#parts) part.onInstalled?.();
  }

  readonly announce: Announce = (type, data) => {
    const event = { type, time: Date.now(), ...data } as unknown as SystemEvent;
    logEvent(this.log, event);
    this.onEvent(event);
  };

  checkOpen(): void {
    if (this.#closing !== null) throw shuttingDown();
  }

  warnIfStateless(): void {
    if (this.store.stateDir !== null || this.#hasWarnedOfState) return;
    this.#hasWarnedOfState = true;
    this.log.warn('Store', 'Durable starts and persisted jobs will end with this server. To keep them, set stateDir.');
  }

  /** Resolves when the package's processes are gone, and its stored jobs. */
  async forceStop(packageName: string): Promise<void> {
    this.packages.requireApp(packageName);
    const victims = this.processes.all().filter(({ info }) => info.packageName === packageName);
    for (const part of this.#parts) part.onForceStop?.(packageName);
    this.lifecycle.forceStop(packageName);
    await Promise.all(victims.map((process) => process.whenGone));
    await this.store.settled();
  }

  close(): Promise<void> {
    this.#closing ??= this.#shutDown();
    return this.#closing;
  }

  async #shutDown(): Promise<void> {
    try {
      const preparations = Promise.all(this.#parts.map(async (part) => part.onShutdown?.()));
      await raceOptions(preparations, { timeout: this.settings.shutdownMs ?? DEFAULT_LIMITS.shutdownMs }).catch(
        (error: Error) => this.log.warn('Shutdown', `Going on without what has not finished. ${error.message}`),
      );
      this.lifecycle.shutdown();
      await this.#shutdownComplete.promise;
      await this.parties.close();
      await Promise.all(this.#parts.map(async (part) => part.onClose?.()));
    } finally {
      await this.store.close().catch((error: Error) => this.log.error('Store', `Could not close: ${error.message}`));
      this.directory.release();
      await this.log.close();
    }
  }

  #perform(effect: DaemonEffect): void {
    for (const part of this.#parts) part.onEffect?.(effect);
    if (effect.type === 'shutdown-complete') this.#shutdownComplete.resolve();
  }
}
