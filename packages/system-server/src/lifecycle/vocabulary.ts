/** What the daemon tells the lifecycle machine, and what it hears back at once. */

export const START_STICKY_COMPATIBILITY = 0;
export const START_STICKY = 1;
export const START_NOT_STICKY = 2;
export const START_REDELIVER_INTENT = 3;
export type StartMode = 0 | 1 | 2 | 3;

export const START_FLAG_REDELIVERY = 1;
export const START_FLAG_RETRY = 2;

export const BIND_AUTO_CREATE = 0x1;
export const BIND_ABOVE_CLIENT = 0x8;
export const BIND_WAIVE_PRIORITY = 0x20;
export const BIND_IMPORTANT = 0x40;
export const BIND_NOT_PERCEPTIBLE = 0x100;

/** In the order in which processes are given up when memory is short. */
export const RANKS = ['cached', 'service', 'perceptible', 'visible', 'foreground'] as const;
export type Rank = (typeof RANKS)[number];

export interface Clock {
  /** Milliseconds on a clock that never runs backwards. */
  now(): number;
  /** Calls `fire` once, never from within this call. Returns the function that cancels it. */
  after(ms: number, fire: () => void): () => void;
  /** As `after`, for timing an app: time in which the daemon itself did not run is left out. */
  deadline?(ms: number, fire: () => void): () => void;
}

export interface ProcessSpec {
  readonly packageName: string;
  readonly processName: string;
}

export interface ServiceSpec extends ProcessSpec {
  /** Names the service uniquely across all packages. */
  readonly component: string;
  /** Every instance gets a fresh process to itself, which ends with it. */
  readonly isolated: boolean;
  /** Only `stopSelf` finishes its starts, and each ends in `start-finished` or `start-dropped`, unless by shutdown. */
  readonly durable?: boolean | undefined;
}

export interface ClientSpec {
  readonly id: number;
  /** Set for a party inside an app process: it lends that process's rank, and its bindings end with the process. */
  readonly processId?: number | undefined;
  /** The rank of a party that is no app process. Default: foreground, as a program that somebody is running. */
  readonly rank?: Rank | undefined;
}

export interface BindRequest<Intent = unknown> {
  readonly client: ClientSpec;
  /** Chosen by the client, one for each of its ServiceConnections. */
  readonly connectionId: number;
  readonly service: ServiceSpec;
  /** Equal for intents that are equal by `filterEquals`. */
  readonly key: string;
  readonly intent: Intent;
  readonly flags: number;
}

export type StartOutcome = 'accepted' | 'too-many-starts' | 'shutting-down';
export type BindOutcome = 'accepted' | 'too-many-bindings' | 'client-gone' | 'shutting-down';
export type HoldOutcome = 'accepted' | 'shutting-down';

/** What a service callback returned. */
export type CallbackResult<Binder = unknown> =
  | { readonly name: 'onCreate' | 'onRebind' | 'onDestroy' }
  | { readonly name: 'onStartCommand'; readonly mode: StartMode }
  | { readonly name: 'onBind'; readonly binder: Binder | null }
  | { readonly name: 'onUnbind'; readonly rebind: boolean };

export type DeathReason =
  | 'signal'
  | 'exception'
  | 'exit'
  | 'anr'
  | 'memory'
  | 'idle'
  | 'force-stop'
  | 'updated'
  | 'launch-failure'
  | 'launch-timeout'
  | 'shutdown';

export interface Death {
  readonly reason: DeathReason;
  /** The component at fault, where that is known: its callback threw or was late, or its code blocked the process. */
  readonly component?: string | undefined;
  readonly message?: string | undefined;
  readonly stack?: string | undefined;
  readonly signal?: string | undefined;
  readonly exitCode?: number | undefined;
}

export type DownReason =
  | 'stopped'
  /** Its last BIND_AUTO_CREATE binding went, and it was not started. */
  | 'unbound'
  /** Its process died, and nothing asked for a restart. */
  | 'process-died'
  | 'crash-limit'
  | 'launch-failure'
  | 'force-stop'
  | 'shutdown';

/** Why a service was brought down, with the death that led to it, if one did. */
export interface DownCause {
  readonly reason: DownReason;
  readonly death?: Death | undefined;
}

export interface DropCause {
  readonly reason: DownReason | 'retry-limit' | 'redelivery-limit';
  readonly death?: Death | undefined;
}
