import { DeadObjectException, type IBinder } from '@nodebinder/client-sdk';
import { type AppInfo, type AppThread, deferred, Fifo, IAppThread, type Remote } from '@nodebinder/client-sdk/internal';
import type { Death } from '../lifecycle/index.ts';
import type { ProcessLogger } from '../logging/index.ts';
import type { ProcessExit, SpawnedProcess } from '../os/index.ts';
import { compileModule } from '../packages/compile-module.ts';
import type { InstalledApp } from '../packages/component.ts';
import type { Party } from '../parties/party.ts';
import { settlesWithin } from '../server/clock.ts';
import type { Core } from '../server/core.ts';
import type { ProcessInfo } from '../server/events.ts';
import { SDK_URL } from './built-files.ts';
import type { HostProcess } from './host-process.ts';

/** How long a process's exit and the end of its link may wait for each other. */
const PARTING_MS = 1000;

export interface Launch {
  /** The lifecycle machine's number for the process. */
  readonly id: number;
  readonly app: InstalledApp;
  readonly name: string;
  readonly uid: number;
}

type Errand = (thread: Remote<AppThread>) => Promise<void>;

/** One life of one of an app's processes, from its spawning until its last word has been read. */
export class AppProcess {
  readonly id: number;
  readonly app: InstalledApp;
  readonly info: ProcessInfo;
  readonly child: SpawnedProcess;
  readonly log: ProcessLogger;
  readonly startedAt = Date.now();
  /** Its main thread, once that has said Hello. */
  party: Party | null = null;
  /** Its IAppThread, once the entry has loaded. */
  binder: IBinder | null = null;
  /** A binder on each of its worker threads that runs and has not quit, by party. */
  readonly threads = new Map<number, IBinder>();
  /** What it said that it was dying of. */
  crash: Death | null = null;
  /** Requests that it sent before it was killed may still arrive, and must not bring its app back. */
  isForceStopped = false;
  isGone = false;
  readonly #core: Core;
  readonly #gone = deferred();
  readonly #errands = new Fifo<Errand>();
  #thread: Remote<AppThread> | null = null;
  #isSending = false;

  constructor(core: Core, host: HostProcess, { id, app, name, uid }: Launch, onDeath: (death: Death) => void) {
    this.#core = core;
    this.id = id;
    this.app = app;
    this.child = host.child;
    host.onOutput = (line, stream) => this.log[stream === 'stdout' ? 'info' : 'warn'](stream, line);
    this.info = { name, packageName: app.packageName, pid: this.child.pid ?? 0, uid };
    this.log = core.log.forProcess(name, this.info.pid);
    this.#live(host).then((death) => {
      this.isGone = true;
      this.#gone.resolve();
      onDeath(death);
    });
  }

  /** Resolves when the rest of the daemon has been told of the death. */
  get whenGone(): Promise<void> {
    return this.#gone.promise;
  }

  /** Rejects with an InputError if the entry does not compile. */
  async describe(): Promise<AppInfo> {
    const { dir, entry: source } = this.app;
    const entry = await compileModule(source, { cacheDir: this.#core.directory.cacheDir, sdkUrl: SDK_URL });
    return { processName: this.info.name, dir, entry, source };
  }

  /** False if it is dying. A worker thread that has crashed is about to take the process with it. */
  async ping(): Promise<boolean> {
    if (this.binder !== null && !(await this.binder.pingBinder())) return false;
    for (const [party, probe] of this.threads) {
      if (!(await probe.pingBinder()) && this.threads.has(party)) return false;
    }
    return true;
  }

  attach(binder: IBinder): void {
    this.binder = binder;
    this.#thread = IAppThread.asInterface(binder);
  }

  /** Runs one-way calls in order, each when the process has room for it. Only for a process that has attached. */
  send(errand: Errand): void {
    this.#errands.push(errand);
    if (!this.#isSending) this.#runErrands();
  }

  async #runErrands(): Promise<void> {
    this.#isSending = true;
    for (let errand = this.#errands.shift(); errand !== undefined; errand = this.#errands.shift()) {
      try {
        await errand(this.#thread as Remote<AppThread>);
      } catch (error) {
        // A broken link ends by itself. Ending it here would discard what the process said before it died.
        if (error instanceof DeadObjectException) continue;
        // The daemon now counts on something that the process will never hear of.
        if (!this.party?.peer.closed) this.#core.log.error('Processes', `Cutting off ${this.info.name}: ${error}`);
        this.party?.peer.end();
      }
    }
    this.#isSending = false;
  }

  /** A death counts only once the link has ended too, as that may still hold the results of callbacks. */
  async #live(host: HostProcess): Promise<Death> {
    host.assign((link) => {
      this.party = this.#core.parties.admit(link, { app: this.app, pid: this.info.pid, process: this });
      return this.party.peer.whenClosed;
    });
    const both = Promise.all([host.child.exited, host.unlinked]);
    await Promise.race([host.child.exited, host.unlinked]);
    if (!(await settlesWithin(both, PARTING_MS))) host.destroy();
    const [exit] = await both;
    return this.crash ?? deathOf(exit);
  }
}

function deathOf({ code, signal, error, stderrTail }: ProcessExit): Death {
  if (error !== undefined) return { reason: 'launch-failure', message: error.message };
  if (signal !== null) {
    // This is how V8 ends a process whose heap is full.
    const fatal = signal === 'SIGABRT' ? stderrTail.match(/^FATAL ERROR: .*/gm)?.at(-1) : undefined;
    return { reason: 'signal', signal, ...(fatal ? { message: fatal } : {}) };
  }
  const lastLine = stderrTail.trimEnd().split('\n').at(-1);
  return {
    reason: 'exit',
    exitCode: code ?? 0,
    ...(code && lastLine ? { message: `It last wrote: ${lastLine}` } : {}),
  };
}
