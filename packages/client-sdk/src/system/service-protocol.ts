// Starting and binding services, as a client sees it. Components are named as "package/class".
import type { IBinder } from '../binder/ibinder.ts';
import { ComponentName } from '../content/component-name.ts';
import type { Intent } from '../content/intent.ts';
import { QueueFullException } from '../errors/exceptions.ts';
import { SystemInterface } from './system-interface.ts';

export type BindResult =
  | { readonly outcome: 'accepted'; readonly component: string }
  | { readonly outcome: 'not-found' | 'too-many-bindings'; readonly why: string };

export type StartResult =
  | { readonly outcome: 'accepted'; readonly component: string }
  | { readonly outcome: 'not-found' }
  | { readonly outcome: 'too-many-starts'; readonly component: string };

export interface ServiceManager {
  /** Comes before the first bind. */
  setConnectionListener(listener: IBinder): void;
  startService(intent: Intent): StartResult | Promise<StartResult>;
  stopService(intent: Intent): boolean | Promise<boolean>;
  bindService(intent: Intent, connectionId: number, flags: number): BindResult;
  unbindService(connectionId: number): void;
  /** Returns once the service's process has answered, or its death has been announced to our connections. */
  checkService(component: string): Promise<void>;
  startForegroundService(intent: Intent): StartResult | Promise<StartResult>;
}

export const IServiceManager = new SystemInterface<ServiceManager>('IServiceManager', {
  setConnectionListener: 'oneway',
  startService: 'call',
  stopService: 'call',
  bindService: 'call',
  unbindService: 'call',
  checkService: 'call',
  startForegroundService: 'call',
});

export interface ConnectionListener {
  connected(connectionId: number, component: string, binder: IBinder | null): void;
  disconnected(connectionId: number, component: string): void;
  /** `why` completes the sentence "The service is gone: ...". */
  bindingDied(connectionId: number, component: string, why: string): void;
}

export const IConnectionListener = new SystemInterface<ConnectionListener>('IConnectionListener', {
  connected: 'oneway',
  disconnected: 'oneway',
  bindingDied: 'oneway',
});

/** Null if there is no such service. Throws if the start was refused. */
export function nameOfStarted(result: StartResult): ComponentName | null {
  if (result.outcome === 'not-found') return null;
  if (result.outcome === 'accepted') return ComponentName.unflattenFromString(result.component);
  throw new QueueFullException(
    `${result.component} has too many unfinished starts, so this one was refused. Wait, or raise maxQueuedStarts.`,
  );
}
