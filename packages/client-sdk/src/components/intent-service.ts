import type { Intent } from '../content/intent.ts';
import { Handler } from '../messaging/handler.ts';
import { Looper } from '../messaging/looper.ts';
import type { Awaitable } from '../util/thenable.ts';
import { SCOPE } from './context.ts';
import { Service } from './service.ts';

/** A service that handles its starts one at a time, in order, and stops itself when none is left. */
export abstract class IntentService extends Service {
  readonly #looper = new Looper(() => {});
  #handler: Handler | null = null;
  #redelivery = false;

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
      if (intent !== null) await this.onHandleIntent(intent);
      await this.stopSelf(startId);
    });
    return this.#redelivery ? Service.START_REDELIVER_INTENT : Service.START_NOT_STICKY;
  }

  /** Drops the queued intents. The one that is being handled goes on. */
  override onDestroy(): Awaitable<void> {
    this.#looper.quit();
  }

  #createHandler(): Handler {
    // For an onDestroy that does not call ours.
    this[SCOPE].own(() => this.#looper.quit());
    return new Handler(this.#looper);
  }
}
