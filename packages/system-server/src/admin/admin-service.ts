import {
  IllegalArgumentException,
  IllegalStateException,
  type Intent,
  RuntimeException,
  SecurityException,
} from '@nodebinder/client-sdk';
import { IAppThread, MiB, raceOptions } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { formatProblem, InputError } from '../input/problems.ts';
import { conditionOverridesSchema } from '../jobs/conditions.ts';
import type { Journal, Page } from '../logging/journal.ts';
import { checkAccess, OUTSIDE_CALLER } from '../packages/access.ts';
import type { Component } from '../packages/component.ts';
import type { Party } from '../parties/party.ts';
import { checkedInterface, idSchema, intentSchema, type Offer } from '../parties/requests.ts';
import type { SystemService } from '../server/core.ts';
import type { Daemon } from '../server/daemon.ts';
import type { SystemServer } from '../server/system-server.ts';
import { type Admin, IAdmin, type StartedKind } from './admin-protocol.ts';
import { StartWatch } from './start-watch.ts';
import { Tracer } from './tracer.ts';

const SERVICE_DUMP_MS = 5000;

const text = z.string();
const start = z.tuple([z.enum(['service', 'activity']), intentSchema]);
const job = z.tuple([text, z.int32(), text.nullable()]);

const offerAdmin = checkedInterface(IAdmin, {
  dump: z.tuple([]),
  dumpService: z.tuple([text, z.array(text)]),
  logRange: z.tuple([]),
  readLog: z.tuple([idSchema]),
  startTrace: z.tuple([]),
  readTrace: z.tuple([idSchema]),
  invite: z.tuple([text]),
  resolve: start,
  checkReceiver: z.tuple([intentSchema, text.nullable()]),
  expectStart: start,
  awaitStart: z.tuple([]),
  install: z.tuple([text, z.boolean(), z.boolean()]),
  uninstall: z.tuple([text]),
  forceStop: z.tuple([text]),
  kill: z.tuple([z.union([text, z.number()])]),
  shutdown: z.tuple([]),
  tapNotification: z.tuple([text]),
  dismissNotifications: z.tuple([text.nullable()]),
  runJob: job,
  cancelJob: job,
  setConditions: z.tuple([conditionOverridesSchema]),
  retryFailedStart: z.tuple([idSchema]),
  dropFailedStart: z.tuple([idSchema]),
});

/** Serves the command line, with what `SystemServer` offers to a program. */
export class AdminService implements SystemService {
  readonly #server: SystemServer;
  readonly #daemon: Daemon;
  readonly #tracer = new Tracer();
  readonly #starts = new Map<Party, StartWatch>();

  constructor(server: SystemServer, daemon: Daemon) {
    this.#server = server;
    this.#daemon = daemon;
  }

  offersFor(party: Party): Offer[] {
    if (party.origin.isAdmin) return [offerAdmin(withPlainMistakes(this.#adminFor(party)))];
    this.#tracer.add(party);
    return [];
  }

  onPartyGone(party: Party): void {
    this.#tracer.remove(party);
    this.#tracer.journal.release(party);
    this.#daemon.recentLog.release(party);
    this.#starts.get(party)?.close();
    this.#starts.delete(party);
  }

  #adminFor(party: Party): Admin {
    const server = this.#server;
    const { recentLog, parties, packages, log } = this.#daemon;
    return {
      dump: () => server.dump(),
      dumpService: (component, args) => this.#dumpService(component, args),
      logRange: () => [recentLog.first, recentLog.end],
      readLog: (from) => this.#read(party, recentLog, from),
      startTrace: () => this.#tracer.startFor(party),
      readTrace: (from) => this.#read(party, this.#tracer.journal, from),
      invite: (packageName) => parties.invite({ app: packages.requireApp(packageName), pid: party.pid }),
      resolve: (kind, intent) => this.#resolve(kind, intent).name.flattenToString(),
      checkReceiver: (intent, sender) => this.#checkReceiver(intent, sender),
      expectStart: (kind, intent) => {
        const watch = new StartWatch(server, this.#resolve(kind, intent));
        this.#starts.get(party)?.close();
        this.#starts.set(party, watch);
        return watch.component;
      },
      awaitStart: async () => this.#starts.get(party)?.outcome(),
      async install(dir, replace, remember) {
        const app = await server.install(dir, { replace });
        const remembered = remember && server.stateDir !== null;
        if (remembered) await server.rememberedApps.remember(app.packageName);
        return { ...app, remembered, warnings: packages.app(app.packageName)?.warnings.map(formatProblem) ?? [] };
      },
      uninstall: (packageName) => server.uninstall(packageName),
      forceStop: (packageName) => server.forceStop(packageName),
      kill: (process) => server.kill(process),
      shutdown() {
        log.info('Admin', `Shutting down at the request of pid ${party.pid}`);
        server.close().catch((error: Error) => log.error('Admin', `The shutdown failed: ${error.message}`));
      },
      tapNotification: (key) => server.notifications.tap(key),
      dismissNotifications: (key) =>
        key === null ? server.notifications.dismissAll() : server.notifications.dismiss(key).then(() => 1),
      runJob: (...identity) => server.jobs.run(...identity),
      cancelJob: (...identity) => server.jobs.cancel(...identity),
      setConditions: (overrides) => server.jobs.setConditions(overrides),
      retryFailedStart: (id) => server.failedStarts.retry(id),
      dropFailedStart: (id) => server.failedStarts.drop(id),
    };
  }

  #resolve(kind: StartedKind, intent: Intent): Component {
    const { packages } = this.#daemon;
    const component = packages.find(kind, intent);
    if (component === null) throw new IllegalArgumentException(packages.explainNoMatch(kind, intent));
    return component;
  }

  #checkReceiver(intent: Intent, sender: string | null): void {
    const { packages } = this.#daemon;
    const [name, packageName] = [intent.getComponent(), intent.getPackage()];
    if (packageName !== null) packages.requireApp(packageName);
    if (name === null) return;
    const receiver = packages.find('receiver', intent);
    if (receiver === null) throw new IllegalArgumentException(packages.explainNoMatch('receiver', intent));
    checkAccess(receiver, sender === null ? OUTSIDE_CALLER : packages.callerFor(sender));
  }

  async #read<T>(party: Party, journal: Journal<T>, from: number): Promise<Page<T>> {
    if (from >= journal.end) await journal.whenGrown(party);
    return journal.read(from, Math.min(MiB, this.#daemon.settings.maxTransactionBytes / 2));
  }

  async #dumpService(component: string, args: string[]): Promise<string> {
    const { processes, lifecycle } = this.#daemon;
    const binder = processes.find(lifecycle.processOf(component))?.binder;
    if (!binder) return 'null';
    const dumped = IAppThread.asInterface(binder).dumpService(component, args);
    return raceOptions(dumped, { timeout: SERVICE_DUMP_MS }).catch((error: Error) => {
      const isLate = error.name === 'TimeoutException';
      throw new IllegalStateException(isLate ? `It gave no answer in ${SERVICE_DUMP_MS} ms.` : error.message);
    });
  }
}

/** An error of any other class would be logged as a fault of the daemon, and reach the user wrapped. */
function withPlainMistakes(admin: Admin): Admin {
  const guard = (method: (...args: unknown[]) => unknown) => {
    return async (...args: unknown[]): Promise<unknown> => {
      try {
        return await method(...args);
      } catch (error) {
        const isMistake = error instanceof InputError || error instanceof RuntimeException;
        throw isMistake && !(error instanceof SecurityException) ? new IllegalArgumentException(error.message) : error;
      }
    };
  };
  return Object.fromEntries(Object.entries(admin).map(([name, method]) => [name, guard(method)])) as unknown as Admin;
}
