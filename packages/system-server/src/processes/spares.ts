import type { LaunchSettings } from '../config/launch-settings.ts';
import type { Reaper } from '../os/index.ts';
import type { Core } from '../server/core.ts';
import { HOST_SCRIPT, SPARE_SCRIPT } from './built-files.ts';
import { HostProcess } from './host-process.ts';

/** Starting a replacement at once would take a core from the app that is being launched. */
const REFILL_DELAY_MS = 50;

/** Flags that load code or wait for a debugger, which must happen as the app and in its folder. */
const ACTS_AT_START = /(?:^|\s)(?:-r|--require|--import|--(?:experimental.)?loader|--inspect)/;

/**
 * Starts the processes for apps. As Android's zygote does, it keeps some ready, with the SDK loaded. Each serves one
 * app, once, and until then knows of none.
 */
export class Spares {
  readonly #core: Core;
  readonly #reaper: Reaper;
  /** Oldest first, each with the daemon's environment as it was then. */
  readonly #ready = new Map<HostProcess, string>();
  readonly #leaving = new Set<Promise<unknown>>();
  #refill: NodeJS.Timeout | undefined;
  #wanted: number;

  constructor(core: Core, reaper: Reaper) {
    this.#core = core;
    this.#reaper = reaper;
    this.#wanted = core.settings.spareProcesses;
    this.#fill();
  }

  get pids(): number[] {
    return [...this.#ready.keys()].flatMap(({ child }) => child.pid ?? []);
  }

  /** A spare, if one is the same as a process started now for this app would be. */
  obtain(dir: string, { env, nodeArgs }: LaunchSettings): HostProcess {
    const spare = nodeArgs.length === 0 && Object.keys(env).length === 0 ? this.#take() : undefined;
    return spare ?? this.#start(HOST_SCRIPT, dir, { env, nodeArgs });
  }

  async close(): Promise<void> {
    this.#wanted = 0;
    clearTimeout(this.#refill);
    for (const spare of this.#ready.keys()) this.#discard(spare);
    await Promise.all(this.#leaving);
  }

  #take(): HostProcess | undefined {
    if (this.#wanted === 0) return undefined;
    this.#refill ??= setTimeout(() => this.#fill(), REFILL_DELAY_MS);
    const environment = JSON.stringify(process.env);
    for (const [spare, inherited] of this.#ready) {
      if (inherited === environment && spare.isUsable) {
        this.#ready.delete(spare);
        return spare;
      }
      this.#discard(spare);
    }
    return undefined;
  }

  /** One that dies is replaced only after the next launch, so a fault in starting them cannot loop. */
  #fill(): void {
    this.#refill = undefined;
    while (this.#ready.size < this.#wanted && !ACTS_AT_START.test(process.env.NODE_OPTIONS ?? '')) {
      const spare = this.#start(SPARE_SCRIPT, this.#core.directory.dir, { env: {}, nodeArgs: [] });
      spare.onOutput = (line) => this.#core.log.warn('Spare', line);
      spare.child.exited.then(() => this.#discard(spare));
      this.#ready.set(spare, JSON.stringify(process.env));
    }
  }

  #start(script: string, cwd: string, { env, nodeArgs }: LaunchSettings): HostProcess {
    const reaper = this.#reaper;
    return new HostProcess({
      script,
      reaper,
      cwd,
      nodeArgs,
      env: { NODEBINDER_DIR: this.#core.directory.dir, ...env },
    });
  }

  #discard(spare: HostProcess): void {
    if (!this.#ready.delete(spare)) return;
    spare.destroy();
    const gone: Promise<unknown> = spare.child.exited.then(() => this.#leaving.delete(gone));
    this.#leaving.add(gone);
  }
}
