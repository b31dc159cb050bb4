import { type IBinder, type Intent, NoSuchElementException } from '@nodebinder/client-sdk';
import { type Deferred, deferred, MiB, raceOptions } from '@nodebinder/client-sdk/internal';
import { ActivityManagerService } from '../activities/activity-manager.ts';
import { BroadcastService } from '../broadcasts/broadcast-service.ts';
import { DurableService } from '../durable/durable-service.ts';
import { ForegroundService } from '../foreground/foreground-service.ts';
import { formatProblem } from '../input/problems.ts';
import { didYouMean } from '../input/suggest.ts';
import { JobSchedulerService } from '../jobs/job-scheduler.ts';
import { DEFAULT_LIMITS, Lifecycle } from '../lifecycle/index.ts';
import { createLogger, type Logger, type LogRecord } from '../logging/index.ts';
import { Journal } from '../logging/journal.ts';
import { NotificationService } from '../notifications/notification-service.ts';
import type { RuntimeDirectory } from '../os/index.ts';
import type { InstalledApp } from '../packages/component.ts';
import { Installer } from '../packages/installer.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import { Parties } from '../parties/parties.ts';
import { ignoredWhile } from '../parties/requests.ts';
import { PendingIntentService } from '../pending/pending-service.ts';
import { pendingTargets } from '../pending/targets.ts';
import { appManagerFor } from '../processes/app-manager.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { AppProcesses } from '../processes/app-processes.ts';
import { MemoryWatch } from '../processes/memory-watch.ts';
import { ScreenService } from '../screen/screen-service.ts';
import { ServiceManagerService } from '../services/service-manager.ts';
import type { AppRecords, Store } from '../store/index.ts';
import { ThreadService } from '../threads/thread-service.ts';
import { ToastService } from '../toasts/toast-service.ts';
import { realClock } from './clock.ts';
import { type Core, type DaemonEffect, type SystemService, shuttingDown } from './core.ts';
import { logEvent } from './event-log.ts';
import type { Announce, ProcessInfo, SystemEvent } from './events.ts';
import type { Settings } from './options.ts';

const RECENT_LOG_RECORDS = 10_000;
const RECENT_LOG_BYTES = 4 * MiB;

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
  readonly memory = new MemoryWatch(this);
  readonly activities = new ActivityManagerService(this);
  readonly screen = new ScreenService(this, this.activities);
  readonly broadcasts = new BroadcastService(this);
  readonly store: Store;
  readonly appRecords: AppRecords;
  readonly durable: DurableService;
  readonly jobs: JobSchedulerService;
  readonly pendingIntents = new PendingIntentService(this, pendingTargets(this));
  readonly installer = new Installer(this);
  readonly recentLog = new Journal<LogRecord>(RECENT_LOG_RECORDS, RECENT_LOG_BYTES);
  readonly notifications = new NotificationService(this);
  readonly foreground = new ForegroundService(this, this.notifications.shade);
  readonly toasts = new ToastService(this);
  onEvent: (event: SystemEvent) => void;
  readonly #parts: SystemService[];
  readonly #shutdownComplete: Deferred<void> = deferred();
  #hasWarnedOfState = false;
  #closing: Promise<void> | null = null;

  constructor(
    settings: Settings,
    directory: RuntimeDirectory,
    packages: PackageRegistry,
    store: Store,
    appRecords: AppRecords,
    onEvent: (event: SystemEvent) => void,
  ) {
    this.onEvent = onEvent;
    this.settings = settings;
    this.directory = directory;
    this.packages = packages;
    this.store = store;
    this.appRecords = appRecords;
    this.log = createLogger({
      ...settings.log,
      onRecord: (record, bytes) => {
        this.recentLog.add(record, bytes);
        this.announce('log', { record });
      },
    });
    this.lifecycle = new Lifecycle(
      { clock: realClock, perform: (effect) => this.#perform(effect), describeIntent: String },
      settings,
    );
    this.processes = new AppProcesses(this);
    this.durable = new DurableService(this);
    this.jobs = new JobSchedulerService(this);
    this.#parts = [
      this.processes,
      this.memory,
      this.services,
      this.activities,
      this.screen,
      this.broadcasts,
      this.pendingIntents,
      new ThreadService(this),
      this.notifications,
      this.foreground,
      this.toasts,
      this.durable,
      this.jobs,
    ];
    this.parties = new Parties(this, {
      offersFor: (party) => [
        ...appManagerFor(party, this),
        ...this.#parts
          .flatMap((part) => part.offersFor?.(party) ?? [])
          .map((offer) => ignoredWhile(() => party.process?.isForceStopped === true, offer)),
      ],
      onGone: (party) => {
        for (const part of this.#parts) part.onPartyGone?.(party);
      },
    });
    this.installed(packages.apps());
  }

  /** For a part that is built on top of the daemon. It makes no offers to parties that are already attached. */
  addPart(part: SystemService): void {
    this.#parts.push(part);
  }

  installed(apps: readonly InstalledApp[]): void {
    for (const { warnings } of apps) {
      for (const warning of warnings) this.log.warn('Packages', formatProblem(warning));
    }
    for (const part of this.#parts) part.onInstalled?.();
  }

  uninstalled(packageName: string): void {
    for (const part of this.#parts) part.onUninstalled?.(packageName);
  }

  readonly announce: Announce = (type, data) => {
    const event = { type, time: Date.now(), ...data } as unknown as SystemEvent;
    logEvent(this.log, event);
    this.onEvent(event);
    if (type === 'activities-changed') this.screen.onActivitiesChanged();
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
    const victims = this.processesOf(packageName);
    for (const process of victims) process.isForceStopped = true;
    const endings = this.#parts.map((part) => part.onForceStop?.(packageName));
    this.lifecycle.forceStop(packageName);
    await Promise.all([...endings, ...victims.map((process) => process.whenGone)]);
    await this.store.settled();
  }

  processesOf(packageName: string): AppProcess[] {
    return this.processes.all().filter(({ info }) => info.packageName === packageName);
  }

  /** Two apps may give their processes one name, so there can be several. */
  async kill(nameOrPid: string | number): Promise<ProcessInfo[]> {
    const running = this.processes.all();
    const victims = running.filter(({ info }) => info.name === nameOrPid || info.pid === nameOrPid);
    if (victims.length === 0) {
      const names = running.map(({ info }) => info.name);
      const hint = didYouMean(String(nameOrPid), names) || ` Running: ${names.join(', ') || 'none'}.`;
      throw new NoSuchElementException(`No app process ${nameOrPid} is running.${hint}`);
    }
    for (const { id } of victims) this.lifecycle.kill(id, { reason: 'signal', signal: 'SIGKILL' });
    await Promise.all(victims.map((process) => process.whenGone));
    return victims.map(({ info }) => info);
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
