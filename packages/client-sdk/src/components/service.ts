import type { IBinder } from '../binder/ibinder.ts';
import { badArgument, checkInt } from '../content/checks.ts';
import type { Intent } from '../content/intent.ts';
import { checkNotification, type Notification } from '../notifications/notification.ts';
import {
  IForegroundManager,
  STOP_FOREGROUND_DETACH,
  STOP_FOREGROUND_LEGACY,
  STOP_FOREGROUND_REMOVE,
} from '../notifications/protocol.ts';
import { IAppManager } from '../system/app-protocol.ts';
import type { Awaitable } from '../util/thenable.ts';
import { Context, SCOPE } from './context.ts';

/**
 * A component that runs while it is started or bound. Its callbacks may be async, and run one at a time. One that
 * throws crashes the process.
 */
export class Service extends Context {
  static readonly START_STICKY_COMPATIBILITY = 0;
  static readonly START_STICKY = 1;
  static readonly START_NOT_STICKY = 2;
  static readonly START_REDELIVER_INTENT = 3;

  static readonly START_FLAG_REDELIVERY = 1;
  static readonly START_FLAG_RETRY = 2;

  static readonly STOP_FOREGROUND_LEGACY = 0;
  static readonly STOP_FOREGROUND_REMOVE = 1;
  static readonly STOP_FOREGROUND_DETACH = 2;

  onCreate(): Awaitable<void> {}

  /** Returns what should happen if the process dies. `intent` is null when a sticky service is restarted. */
  onStartCommand(_intent: Intent | null, _flags: number, _startId: number): Awaitable<number> {
    return Service.START_STICKY;
  }

  /** Runs once for each distinct intent; later clients get the same binder. */
  onBind(_intent: Intent): Awaitable<IBinder | null> {
    return null;
  }

  /** Runs when the last client of that intent has gone. Return true to get `onRebind` for the next one. */
  onUnbind(_intent: Intent): Awaitable<boolean> {
    return false;
  }

  onRebind(_intent: Intent): Awaitable<void> {}

  /** Not called when the process dies. */
  onDestroy(): Awaitable<void> {}

  /**
   * Shows a notification that cannot be dismissed, and ranks the process higher for the memory killer. It needs the
   * FOREGROUND_SERVICE permission, and does not make the service started. Android's service type has no effect.
   */
  async startForeground(id: number, notification: Notification, _foregroundServiceType?: number): Promise<void> {
    const { system, instanceId } = this[SCOPE];
    if (checkInt('The id', id) === 0)
      throw badArgument('The id of a foreground notification', 'a non-zero integer', id);
    await system.service(IForegroundManager).startForeground(instanceId, id, checkNotification(notification));
  }

  /** Leaves the foreground; the service runs on. `true` means STOP_FOREGROUND_REMOVE, and `false` _LEGACY. */
  async stopForeground(behaviour: number | boolean = STOP_FOREGROUND_REMOVE): Promise<void> {
    const { system, instanceId } = this[SCOPE];
    const mode = typeof behaviour === 'boolean' ? Number(behaviour) : behaviour;
    if (mode !== STOP_FOREGROUND_LEGACY && mode !== STOP_FOREGROUND_REMOVE && mode !== STOP_FOREGROUND_DETACH) {
      throw badArgument('The argument of stopForeground', 'one of Service.STOP_FOREGROUND_, or a boolean', behaviour);
    }
    await system.service(IForegroundManager).stopForeground(instanceId, mode);
  }

  /**
   * Returns what `nodebinder dumpsys <service> [args...]` shows of this service: text, or any data. It does not wait
   * for other callbacks, and may throw.
   */
  dump(_args: string[]): unknown {
    return undefined;
  }

  /** With a `startId`, stops only if no later start has been requested. */
  async stopSelf(startId = -1): Promise<void> {
    await this.stopSelfResult(startId);
  }

  async stopSelfResult(startId: number): Promise<boolean> {
    const { system, instanceId, lastStartId } = this[SCOPE];
    return system.service(IAppManager).stopSelf(instanceId, checkInt('The start id', startId), lastStartId);
  }
}
