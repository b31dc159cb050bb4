import type { Intent } from '../content/intent.ts';
import { DeadObjectException } from '../errors/exceptions.ts';
import { Handler } from '../messaging/handler.ts';
import { Looper } from '../messaging/looper.ts';
import { unawaited } from '../system/system-interface.ts';
import { IThreadManager } from '../system/thread-protocol.ts';
import { WorkerThread } from '../threads/worker-thread.ts';
import { type Awaitable, throwUncaught } from '../util/thenable.ts';
import { SCOPE } from './context.ts';
import { Service } from './service.ts';

/** @internal */
export const HANDLE_INTENT: unique symbol = Symbol('handleIntent');

/** A service that handles its starts one at a time, in order, and stops itself when none is left. */
export abstract class IntentService extends Service {
  /**
   * With true, `onHandleIntent` runs on a worker thread, which loads the app's entry and makes a second instance of
   * the class. That instance gets no other callback, and shares no field with the first.
   */
  static readonly useWorkerThread: boolean = false;

  /** Ends after the current intent, so the thread outlives a destroyed service for as long as that takes. */
  readonly #looper = new Looper(() => this.#thread?.quit(true));
  #handler: Handler | null = null;
  #thread: WorkerThread | null = null;
  #backlog = 0;
  #redelivery = false;

  /** The name is taken for the sake of Android's signature. A worker thread is named after the class. */
  constructor(_name?: string) {
    super();
  }

  /** May be async, and may take as long as it needs. What it throws crashes the process. */
  protected abstract onHandleIntent(intent: Intent): Awaitable<void>;

  /** With true, the intents that were unfinished when the process died are delivered again. */
  setIntentRedelivery(enabled: boolean): void {
    this.#redelivery = enabled;
  }

  /** Queues the intent. An override must return what this returns. */
  override onStartCommand(intent: Intent | null, _flags: number, startId: number): Awaitable<number> {
    this.#handler ??= this.#createHandler();
    this.#handler.post(async () => {
      if (intent !== null) await this.#dispatch(intent);
      this.#changeBacklog(-1);
      await this.stopSelf(startId);
    });
    this.#changeBacklog(1);
    return this.#redelivery ? Service.START_REDELIVER_INTENT : Service.START_NOT_STICKY;
  }

  /** Drops the queued intents. The one that is being handled goes on. */
  override onDestroy(): Awaitable<void> {
    this.#looper.quit();
  }

  /** @internal An intent that throws counts as finished only if an `uncaughtException` handler saves the process. */
  async [HANDLE_INTENT](intent: Intent): Promise<void> {
    try {
      await this.onHandleIntent(intent);
    } catch (error) {
      throwUncaught(error);
      await new Promise((resolve) => setImmediate(resolve));
    }
  }

  #createHandler(): Handler {
    // For an onDestroy that does not call ours.
    this[SCOPE].own(() => this.#looper.quit());
    return new Handler(this.#looper);
  }

  async #dispatch(intent: Intent): Promise<void> {
    const Type = this.constructor as typeof IntentService;
    if (!Type.useWorkerThread) return this[HANDLE_INTENT](intent);
    this.#thread ??= new WorkerThread(this[SCOPE], { name: Type.name, source: null, isService: true });
    try {
      await (await this.#thread.control).handleIntent(intent);
    } catch (error) {
      // The thread's link ends before the thread does, and the process must die of the true cause.
      if (error instanceof DeadObjectException) await this.#thread.whenEnded;
      throw error;
    }
  }

  #changeBacklog(by: number): void {
    const { system, instanceId } = this[SCOPE];
    this.#backlog += by;
    unawaited(system.service(IThreadManager).reportBacklog(instanceId, this.#backlog));
  }
}
