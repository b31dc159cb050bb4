import { EventEmitter } from 'node:events';
import {
  type CallOptions,
  type ClientContext,
  IllegalArgumentException,
  IllegalStateException,
} from '@nodebinder/client-sdk';
import {
  checkOptions,
  contextFor,
  deferred,
  describe,
  raceOptions,
  SystemClient,
  throwUncaught,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { ActivityControl } from '../activities/activity-control.ts';
import { AdminService } from '../admin/admin-service.ts';
import { type AppOptions, appSchema } from '../config/app-options.ts';
import type { FailedStartControl } from '../durable/failed-start.ts';
import type { JobControl } from '../jobs/job-control.ts';
import type { LogRecord } from '../logging/index.ts';
import { controlNotifications, type NotificationControl } from '../notifications/notification-control.ts';
import { type AppDump, describeApp } from '../packages/installer.ts';
import { controlRememberedApps, type RememberedAppControl } from '../packages/remembered-apps.ts';
import type { ScreenControl } from '../screen/screen-control.ts';
import type { Daemon } from './daemon.ts';
import { type Dump, takeDump } from './dump.ts';
import type { EventType, ProcessInfo, SystemEvent } from './events.ts';
import { checkArgument, type ServerOptions } from './options.ts';
import { startDaemon } from './start-daemon.ts';

const connectSchema = z.strictObject({ as: z.string().optional() });

/** Each event is emitted under its type, and then as `event`. */
export type ServerEvents = { [Type in EventType]: [SystemEvent<Type>] } & { event: [SystemEvent]; close: [] };

/** Runs the daemon inside this program. Resolves once clients can connect; apps start when they are needed. */
export async function startSystemServer(options: ServerOptions = {}): Promise<SystemServer> {
  const early: SystemEvent[] = [];
  // What is logged meanwhile is in `recentLog`.
  const daemon = await startDaemon(options, (event) => event.type !== 'log' && early.push(event));
  return new SystemServer(daemon, early);
}

export class SystemServer extends EventEmitter<ServerEvents> {
  readonly screen: ScreenControl;
  readonly jobs: JobControl;
  readonly notifications: NotificationControl;
  /** The back stack, and the buttons that a person would press. */
  readonly activities: ActivityControl;
  readonly failedStarts: FailedStartControl;
  readonly rememberedApps: RememberedAppControl;
  readonly #daemon: Daemon;
  readonly #clients = new Set<SystemClient>();
  /** Events of the start-up, and those behind them, which wait until the caller has had its turn to listen. */
  readonly #held: SystemEvent[];
  #closing: Promise<void> | null = null;
  #closed = false;

  /** @internal */
  constructor(daemon: Daemon, early: SystemEvent[] = []) {
    super();
    this.setMaxListeners(0);
    this.#daemon = daemon;
    this.activities = daemon.activities.control;
    this.screen = daemon.screen.control;
    this.jobs = daemon.jobs.control;
    this.notifications = controlNotifications(daemon);
    this.failedStarts = daemon.durable.control;
    this.rememberedApps = controlRememberedApps(daemon.appRecords, daemon.packages, daemon.store);
    daemon.addPart(new AdminService(this, daemon));
    this.#held = early;
    if (early.length > 0) setImmediate(() => this.#publishHeld());
    daemon.onEvent = (event) => (early.length > 0 && event.type !== 'log' ? early.push(event) : this.#publish(event));
  }

  /** What `connect({ dir })` takes. */
  get dir(): string {
    return this.#daemon.directory.dir;
  }

  /** Null if the server keeps nothing on disk. */
  get stateDir(): string | null {
    return this.#daemon.store.stateDir;
  }

  /** @internal */
  get isClosing(): boolean {
    return this.#closing !== null;
  }

  /** A context for this program, which acts as the installed app `as`, or else as an outsider. */
  async connect(options: { readonly as?: string | undefined } = {}): Promise<ClientContext> {
    const { as } = checkArgument('connect', connectSchema, options);
    const { packages, parties, directory } = this.#daemon;
    this.#daemon.checkOpen();
    const app = as === undefined ? null : packages.requireApp(as);
    const ticket = parties.invite({ app, pid: process.pid });
    const client = await SystemClient.join(directory.systemSocketPath, ticket);
    this.#clients.add(client);
    client.whenClosed.then(() => this.#clients.delete(client));
    return contextFor(client);
  }

  dump(): Promise<Dump> {
    return takeDump(this.#daemon);
  }

  /** The latest records of the daemon and its apps, at every level, oldest first. The `log` event gives later ones. */
  recentLog(): LogRecord[] {
    return this.#daemon.recentLog.read(0).entries;
  }

  /**
   * Installing a folder again updates its app: the processes restart, and clients reconnect. With `replace`, another
   * folder may take the place of an installed app too.
   */
  async install(
    app: string | URL | AppOptions,
    { replace = false }: { readonly replace?: boolean } = {},
  ): Promise<AppDump> {
    return describeApp(await this.#daemon.installer.install(checkArgument('install', appSchema, app), replace));
  }

  /** Force-stops the app, removes it, and forgets it if it was remembered. Its folder is left alone. */
  uninstall(packageName: string): Promise<void> {
    return this.#daemon.installer.uninstall(packageName);
  }

  /** Kills a process, by name or pid, as SIGKILL would: its services are restarted. Resolves when it is gone. */
  kill(process: string | number): Promise<ProcessInfo[]> {
    return this.#daemon.kill(process);
  }

  /** Kills the app's processes and brings its services down, with no onDestroy and no restart. */
  forceStop(packageName: string): Promise<void> {
    return this.#daemon.forceStop(packageName);
  }

  /**
   * Kills the one process that a shortage of memory would take first. Its services come back at the next memory
   * sample that finds room. Resolves to that process when it is gone, or to null if none was running.
   */
  simulateLowMemory(): Promise<ProcessInfo | null> {
    return this.#daemon.memory.simulateShortage();
  }

  /** The next event of that type that `matches`. Call it before what causes the event. Rejects if the server closes. */
  async waitFor<Type extends EventType>(
    type: Type,
    matches: (event: SystemEvent<Type>) => unknown = () => true,
    options: CallOptions = {},
  ): Promise<SystemEvent<Type>> {
    if (typeof matches !== 'function') {
      throw new IllegalArgumentException(
        `waitFor(type, matches, options) takes a function second, not ${describe(matches)}.`,
      );
    }
    checkOptions(options);
    const found = deferred<SystemEvent<Type>>();
    const onClose = (): void => found.reject(new IllegalStateException(`The server closed before a "${type}" event.`));
    const onEvent = (event: SystemEvent): void => {
      const candidate = event as unknown as SystemEvent<Type>;
      try {
        if (event.type === type && matches(candidate)) found.resolve(candidate);
      } catch (error) {
        found.reject(error);
      }
    };
    if (this.#closed) onClose();
    this.on('event', onEvent).on('close', onClose);
    try {
      return await raceOptions(found.promise, options);
    } finally {
      this.off('event', onEvent).off('close', onClose);
    }
  }

  /** Destroys the services in order, ends every process, and closes the contexts of `connect`. Safe to repeat. */
  close(): Promise<void> {
    this.#closing ??= this.#daemon.close().finally(async () => {
      await Promise.all([...this.#clients].map((client) => client.whenClosed));
      this.#publishHeld();
      this.#closed = true;
      this.emit('close');
    });
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Emptied last, so that an event which a listener causes joins the end. */
  #publishHeld(): void {
    for (const event of this.#held) this.#publish(event);
    this.#held.length = 0;
  }

  #publish(event: SystemEvent): void {
    for (const name of [event.type, 'event']) {
      try {
        (this as EventEmitter).emit(name, event);
      } catch (error) {
        // The daemon is in the middle of a change, which a listener's fault must not cut short.
        throwUncaught(error);
      }
    }
  }
}
