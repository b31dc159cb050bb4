import type { Scope } from '../components/scope.ts';
import { IllegalStateException } from '../errors/exceptions.ts';
import { Crashes } from '../host/crashes.ts';
import { IAppManager } from '../system/app-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';
import { IThreadControl, IThreadCreator, IThreadManager, type ThreadControl } from '../system/thread-protocol.ts';
import { deferred } from '../util/deferred.ts';
import { throwUncaught } from '../util/thenable.ts';
import { exitedWithoutQuit, SharedState, type ThreadData, type ThreadOwner } from './shared-state.ts';

export interface ThreadSpec {
  readonly name: string;
  /** The path of its module, or null for the app's entry. */
  readonly source: string | null;
  readonly isService: boolean;
}

/** One worker thread as its creator sees it, from the request for its ticket until it has exited. */
export class WorkerThread {
  isAlive = true;
  isQuitting = false;
  readonly #system: SystemClient;
  readonly #name: string;
  readonly #state = new SharedState();
  readonly #control = deferred<Remote<ThreadControl>>();
  readonly #ended = deferred();
  #loaded: Remote<ThreadControl> | null = null;

  constructor({ system, component, instanceId, lastStart }: Scope, { name, source, isService }: ThreadSpec) {
    this.#system = system;
    this.#name = name;
    unawaited(this.#control.promise);
    this.#live(source, component === null ? null : { component, instanceId, lastStart, isService })
      .catch((error: unknown) => this.#control.reject(error))
      .then(() => {
        this.isAlive = false;
        this.#ended.resolve();
      });
  }

  /** Resolves when the module has loaded, and rejects with the reason if it has not. */
  get control(): Promise<Remote<ThreadControl>> {
    return this.#control.promise;
  }

  get whenEnded(): Promise<void> {
    return this.#ended.promise;
  }

  quit(safely: boolean): void {
    if (this.isQuitting) return;
    this.isQuitting = true;
    if (!safely) this.#state.demandQuit();
    // At once where that is possible, so that it arrives before any message that is sent after it.
    const send = (control: Remote<ThreadControl>): Promise<void> => control.quit(safely);
    unawaited(this.#loaded === null ? this.control.then(send) : send(this.#loaded));
  }

  /** Rejects only for a thread that did not get as far as running. */
  async #live(source: string | null, owner: ThreadOwner | null): Promise<void> {
    const creator = IThreadCreator.stub({
      ready: (binder) => {
        this.#loaded = IThreadControl.asInterface(binder);
        this.#control.resolve(this.#loaded);
      },
    });
    // The build puts every entry point and chunk in one folder.
    const [sdk, script] = [new URL('./index.js', import.meta.url), new URL('./thread.js', import.meta.url)];
    const invitation = await this.#system.service(IThreadManager).invite(creator, source, sdk.href);
    const { Worker } = await import('node:worker_threads');
    const workerData: ThreadData = { ...invitation, name: this.#name, owner, shared: this.#state.buffer };
    // A worker inherits `--input-type`, with which Node refuses a file as its entry.
    const entry = new URL(`data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(script.href)};`)}`);
    const worker = new Worker(entry, { name: this.#name, workerData });

    const thrown: unknown[] = [];
    worker.on('error', (error) => thrown.push(error));
    const code = await new Promise<number>((resolve) => worker.once('exit', resolve));
    const { phase } = this.#state;
    const error = thrown.length > 0 ? thrown[0] : this.#explainExit(code);
    if (phase === 'running') this.#crash(error, invitation.inApp);
    if (this.#loaded === null) throw error;
  }

  #explainExit(code: number): IllegalStateException {
    if (this.#state.phase !== 'ended') return exitedWithoutQuit(this.#name, code);
    return new IllegalStateException(`The thread "${this.#name}" ended before its module had loaded.`);
  }

  /** In an app no handler may prevent it: the daemon would go on handing out the dead thread's binders. */
  #crash(error: unknown, inApp: boolean): void {
    if (inApp) new Crashes(this.#system.service(IAppManager)).crash(error);
    else throwUncaught(error);
  }
}
