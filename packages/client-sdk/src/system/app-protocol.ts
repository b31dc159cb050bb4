// Between the daemon and a process that it spawned. Results travel as one-way reports and not as replies, because
// the daemon must see them in order with the app's other requests, and a reply is seen a microtask late.
import type { IBinder } from '../binder/ibinder.ts';
import type { Bundle } from '../content/bundle.ts';
import type { Intent } from '../content/intent.ts';
import type { BroadcastResult, Delivery } from './broadcast-protocol.ts';
import type { AppInfo } from './session-protocol.ts';
import { SystemInterface } from './system-interface.ts';

export type ServiceCallbackName = 'onCreate' | 'onStartCommand' | 'onBind' | 'onUnbind' | 'onRebind' | 'onDestroy';

export interface ServiceCallback {
  readonly id: number;
  readonly name: ServiceCallbackName;
  readonly component: string;
  readonly instanceId: number;
  /** For onStartCommand; otherwise 0. */
  readonly flags: number;
  readonly startId: number;
}

export type ServiceCallbackResult =
  | { readonly name: 'onCreate' | 'onRebind' | 'onDestroy' }
  | { readonly name: 'onStartCommand'; readonly mode: 0 | 1 | 2 | 3 }
  | { readonly name: 'onBind'; readonly binder: IBinder | null }
  | { readonly name: 'onUnbind'; readonly rebind: boolean };

export const ACTIVITY_CALLBACKS = [
  'onCreate',
  'onRestart',
  'onStart',
  'onNewIntent',
  'onResume',
  'onPause',
  'onStop',
  'onDestroy',
] as const;
export type ActivityCallbackName = (typeof ACTIVITY_CALLBACKS)[number];

export interface ActivityCallback {
  readonly activityId: number;
  readonly name: ActivityCallbackName;
  readonly isFinishing: boolean;
}

/** The saved state for onCreate, the intent for onNewIntent. */
export type ActivityArgument = Bundle | Intent | null;

/** The daemon's side. */
export interface AppManager {
  getAppInfo(): Promise<AppInfo>;
  /** The entry has loaded. */
  ready(app: IBinder): void;
  serviceCallbackDone(id: number, result: ServiceCallbackResult): void;
  stopSelf(instanceId: number, startId: number, lastSeenId: number): boolean;
  activityCallbackDone(activityId: number, name: ActivityCallbackName, savedState: Bundle | null): void;
  /** The entry has no class for this service or activity. A service's callbacks are still answered. */
  cannotCreate(kind: 'service' | 'activity', instanceId: number, message: string): void;
  /** The process is about to exit. `component` is the one whose callback threw, if one did. */
  crashed(message: string, stack: string | null, component: string | null): void;
}

export const IAppManager = new SystemInterface<AppManager>('IAppManager', {
  getAppInfo: 'call',
  ready: 'oneway',
  serviceCallbackDone: 'oneway',
  stopSelf: 'call',
  activityCallbackDone: 'oneway',
  cannotCreate: 'oneway',
  crashed: 'oneway',
});

/** The app's side. An intent is an argument of its own, so that it is nested no deeper than its sender had it. */
export interface AppThread {
  runServiceCallback(callback: ServiceCallback, intent: Intent | null): void;
  createActivity(activityId: number, component: string, intent: Intent): void;
  runActivityCallback(callback: ActivityCallback, argument: ActivityArgument): void;
  /** Answered with `Broadcasts.finish`. */
  runReceiver(component: string, delivery: Delivery, intent: Intent, result: BroadcastResult): void;
  exit(): void;
  /** What the service's `dump` returns, as JSON. */
  dumpService(component: string, args: string[]): Promise<string>;
}

export const IAppThread = new SystemInterface<AppThread>('IAppThread', {
  runServiceCallback: 'oneway',
  createActivity: 'oneway',
  runActivityCallback: 'oneway',
  runReceiver: 'oneway',
  exit: 'oneway',
  dumpService: 'call',
});
