/** What the lifecycle machine asks the daemon to do, or tells it. Effects must be carried out in order. */

import type { Death, DeathReason, DownCause, DropCause, ProcessSpec } from './vocabulary.ts';

export type Effect<Intent = unknown, Binder = unknown> =
  ProcessEffect | CallbackEffect<Intent> | ConnectionEffect<Binder> | HoldEffect | Announcement<Intent>;

/** Every `launch` must in the end be answered with `died`, even if no process came of it. */
export type ProcessEffect =
  | ({ type: 'launch'; processId: number; isolated: boolean } & ProcessSpec)
  /** Ask the process to exit. A `kill` follows if it takes too long. */
  | { type: 'exit'; processId: number; reason: DeathReason }
  | { type: 'kill'; processId: number; reason: DeathReason }
  /** The process has not attached in time. Answer with `kill`, for the reason `launch-timeout`, or `spare`. */
  | { type: 'attach-overdue'; processId: number; limitMs: number }
  /** A callback has run too long. Answer with `kill` or `spare`. */
  | { type: 'anr'; processId: number; component: string; callback: ServiceCall['name']; limitMs: number };

export type ServiceCall<Intent = unknown> =
  | { name: 'onCreate' | 'onDestroy' }
  | { name: 'onStartCommand'; intent: Intent | null; flags: number; startId: number }
  | { name: 'onBind' | 'onUnbind' | 'onRebind'; intent: Intent };

/** The app runs a component's callbacks one at a time, in this order, and answers each with `done`. */
export interface CallbackEffect<Intent = unknown> {
  type: 'callback';
  processId: number;
  component: string;
  instanceId: number;
  callbackId: number;
  call: ServiceCall<Intent>;
}

export type ConnectionNotice<Binder = unknown> =
  /** A null binder means `onNullBinding`. */
  { type: 'connected'; binder: Binder | null } | { type: 'disconnected' } | { type: 'binding-died'; cause: DownCause };

export type ConnectionEffect<Binder = unknown> = ConnectionNotice<Binder> & {
  clientId: number;
  connectionId: number;
  component: string;
};

export type HoldEffect =
  | { type: 'hold-ready'; name: string; processId: number }
  | { type: 'hold-lost'; name: string; processId: number; death: Death };

/** News for logs and listeners; none needs an answer. */
export type Announcement<Intent = unknown> =
  | { type: 'start-accepted'; component: string; startId: number; intent: Intent }
  /** A connection has gained its first binding to a service, or lost them all, for whatever reason. */
  | { type: 'bound' | 'unbound'; component: string; clientId: number }
  | { type: 'start-dropped'; component: string; startId: number; intent: Intent; cause: DropCause }
  /** For a durable service only. */
  | { type: 'start-finished'; component: string; intent: Intent }
  /** Its record is discarded. An instance may still have callbacks to run, of which onDestroy is the last. */
  | { type: 'service-down'; component: string; cause: DownCause }
  /** Its onDestroy has returned. */
  | { type: 'instance-destroyed'; instanceId: number }
  | { type: 'restart-scheduled'; component: string; delayMs: number; death: Death }
  | { type: 'waiting-for-memory'; component: string }
  | { type: 'gave-up'; component: string; cause: DownCause }
  | ({ type: 'process-died'; processId: number; death: Death } & ProcessSpec)
  | { type: 'shutdown-complete' };
