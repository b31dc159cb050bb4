import { inspect } from 'node:util';
import { LONGEST_LOG_MESSAGE } from '../logging/log.ts';
import type { AppManager } from '../system/app-protocol.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';

/** Tells the daemon what the process is about to die of. */
export class Crashes {
  readonly #manager: Remote<AppManager>;

  constructor(manager: Remote<AppManager>) {
    this.#manager = manager;
    process.on('uncaughtExceptionMonitor', (error) => {
      const survives = process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
      if (!survives) this.report(error);
    });
  }

  /** For a fault after which the daemon's picture of the app would be wrong, whatever handlers the app has. */
  crash(error: unknown, component?: string): never {
    try {
      this.report(error, component);
    } finally {
      process.exit(1);
    }
  }

  report(error: unknown, component?: string): void {
    const isError = error instanceof Error;
    const message = isError ? `${error.name}: ${error.message}` : `Uncaught ${inspect(error)}`;
    const stack = isError ? inspect(error).slice(0, LONGEST_LOG_MESSAGE) : null;
    unawaited(this.#manager.crashed(message.slice(0, LONGEST_LOG_MESSAGE), stack, component ?? null));
  }
}
