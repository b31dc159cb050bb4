import { basename, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { IBinder } from '../binder/ibinder.ts';
import { Context, SCOPE } from '../components/context.ts';
import type { Scope } from '../components/scope.ts';
import { Service } from '../components/service.ts';
import { badArgument, checkString } from '../content/checks.ts';
import { IllegalStateException } from '../errors/exceptions.ts';
import type { Handler } from '../messaging/handler.ts';
import { Messenger } from '../messaging/messenger.ts';
import { WorkerThread } from './worker-thread.ts';

/** The names under which `Module` exports a `Type`; any name, if the module's type is not given. */
type ExportsOf<Module, Type> = unknown extends Module
  ? string
  : { [Name in keyof Module]: Module[Name] extends Type ? Name : never }[keyof Module] & string;

/** The looper of a HandlerThread, as other threads see it. */
export interface ThreadLooper {
  quit(): void;
  quitSafely(): void;
}

let contextOfThisThread: Context | null = null;

/** @internal */
export function setThreadContext(context: Context): void {
  contextOfThisThread = context;
}

/**
 * A worker thread that serves the Handlers and binders which one module exports. Give the module's type to have their
 * names checked:
 *
 *     new HandlerThread<typeof import('./worker.ts')>(this, new URL('./worker.ts', import.meta.url))
 */
export class HandlerThread<Module = unknown> {
  readonly #scope: Scope;
  readonly #isService: boolean;
  readonly #source: string;
  readonly #name: string;
  readonly #looper: ThreadLooper = { quit: () => void this.quit(), quitSafely: () => void this.quitSafely() };
  #thread: WorkerThread | null = null;

  /** The thread acts as `context`, and quits safely when that is destroyed or closed. */
  constructor(context: Context, module: URL | string, name?: string) {
    if (!(context instanceof Context)) {
      throw badArgument('The first argument of new HandlerThread(context, module)', 'a Context', context);
    }
    this.#scope = context[SCOPE];
    this.#isService = context instanceof Service;
    this.#source = pathOf(module);
    this.#name = name === undefined ? basename(this.#source) : checkString('The name', name);
  }

  /** For code on the thread: its own Context, with the identity of the one that created it. */
  static getContext(): Context {
    if (contextOfThisThread !== null) return contextOfThisThread;
    throw new IllegalStateException(
      "This code is not on a HandlerThread. If the main thread imports a thread's module, make that an `import type`.",
    );
  }

  /** For code on the thread: the same Context, as the Service that created the thread, with `stopSelf`. */
  static getService(): Service {
    const context = HandlerThread.getContext();
    if (context instanceof Service) return context;
    throw new IllegalStateException('This thread was not created by a Service. Use HandlerThread.getContext().');
  }

  getName(): string {
    return this.#name;
  }

  /** Resolves when the module has loaded, and rejects with the reason if it cannot be. */
  async start(): Promise<void> {
    if (this.#thread !== null) {
      throw new IllegalStateException(`The thread "${this.#name}" was already started. Make a new HandlerThread.`);
    }
    const disown = this.#scope.own(() => this.quitSafely());
    this.#thread = new WorkerThread(this.#scope, {
      name: this.#name,
      source: this.#source,
      isService: this.#isService,
    });
    this.#thread.whenEnded.then(disown);
    await this.#thread.control;
  }

  /** A Messenger for the Handler that the module exports as `name`. Waits for the module to load. */
  async getMessenger(name: ExportsOf<Module, Handler>): Promise<Messenger> {
    return new Messenger(await this.#find(name, true));
  }

  /** The stub that the module exports as `name`, or its Handler's Messenger, as `onBind` returns it. */
  getBinder(name: ExportsOf<Module, IBinder | Handler>): Promise<IBinder> {
    return this.#find(name, false);
  }

  /** Waits for the module to load. Null before `start` and after the thread has ended. */
  async getLooper(): Promise<ThreadLooper | null> {
    await this.#thread?.control.catch(() => this.join());
    return this.isAlive() ? this.#looper : null;
  }

  isAlive(): boolean {
    return this.#thread?.isAlive ?? false;
  }

  /** Discards the queued messages, and ends the thread after the current ones. False if it is not alive. */
  quit(): boolean {
    this.#thread?.quit(false);
    return this.isAlive();
  }

  /** Ends the thread after the messages that are already due. False if it is not alive. */
  quitSafely(): boolean {
    this.#thread?.quit(true);
    return this.isAlive();
  }

  /** Resolves when the thread is not alive. */
  async join(): Promise<void> {
    await this.#thread?.whenEnded;
  }

  async #find(name: string, handlerOnly: boolean): Promise<IBinder> {
    checkString("The export's name", name);
    const thread = this.#thread;
    if (thread === null) throw new IllegalStateException(`Call start() on the thread "${this.#name}" first.`);
    const control = await thread.control;
    if (thread.isQuitting || !thread.isAlive) throw new IllegalStateException(`The thread "${this.#name}" has quit.`);
    return control.getBinder(name, handlerOnly);
  }
}

function pathOf(module: unknown): string {
  const text = module instanceof URL ? module.href : module;
  if (typeof text === 'string' && text.startsWith('file:')) return fileURLToPath(text);
  if (typeof text === 'string' && isAbsolute(text)) return text;
  throw badArgument("The thread's module", "a file, such as new URL('./worker.js', import.meta.url)", text);
}
