/**
 * The machine's state. Intents and binders are opaque to it, hence `unknown`.
 *
 *   Client ─< Link >─ ServiceRecord ── Instance ── ProcessRecord ─< Lane ─< Callback
 *              │        │       └─< Start              └─< Hold
 *              │        └─< Endpoint
 *              └─< Binding >───┘                       ─<  one to many
 */

import type { ServiceCall } from './effects.ts';
import type { Cancel } from './runtime.ts';
import {
  type CallbackResult,
  type Death,
  type DownCause,
  type ProcessSpec,
  type Rank,
  type ServiceSpec,
  START_STICKY_COMPATIBILITY,
  type StartMode,
} from './vocabulary.ts';

export type ProcessState = 'queued' | 'launching' | 'running' | 'ending';

/** One incarnation of an app process. */
export class ProcessRecord {
  readonly id: number;
  readonly spec: ProcessSpec;
  /** The same for all incarnations of one process. */
  readonly lineKey: string;
  readonly isolated: boolean;
  state: ProcessState = 'queued';
  attached = false;
  killed = false;
  /** Why it is ending. */
  death: Death | undefined;
  /** The deadline of its state: to attach, to be used again, or to exit. */
  cancelTimer: Cancel | undefined;

  /** Those that run here, or will once it attaches. */
  readonly services = new Set<ServiceRecord>();
  readonly holds = new Set<Hold>();
  readonly clients = new Set<Client>();
  /** Unfinished callbacks, by id and by component. */
  readonly callbacks = new Map<number, Callback>();
  readonly lanes = new Map<string, Lane>();
  awaitingAnrVerdict = false;

  /** Orders processes by their last use; not a time. */
  lastUse = 0;
  residentBytes = 0;
  smallestBytes = Infinity;
  /** The room set aside for it while it comes back from a memory kill. */
  reservedBytes = 0;

  constructor(id: number, spec: ProcessSpec, lineKey: string, isolated: boolean) {
    this.id = id;
    this.spec = { packageName: spec.packageName, processName: spec.processName };
    this.lineKey = lineKey;
    this.isolated = isolated;
  }

  get empty(): boolean {
    return this.services.size === 0 && this.holds.size === 0 && this.lanes.size === 0;
  }
}

export interface Hold {
  readonly name: string;
  readonly process: ProcessRecord;
  rank: Rank;
}

export type ServiceState = 'dormant' | 'launching' | 'running' | 'waiting-to-restart' | 'waiting-for-memory' | 'down';

/** A service that somebody wants. It outlives its instances, and is discarded when the service is brought down. */
export class ServiceRecord {
  readonly spec: ServiceSpec;
  state: ServiceState = 'dormant';
  /** Set while launching or running. */
  process: ProcessRecord | undefined;
  /** Set while running. */
  instance: Instance | undefined;
  instancesCreated = 0;

  started = false;
  /** Between startForeground and stopForeground. A restart keeps it. */
  foreground = false;
  lastStartId = 0;
  /** Unfinished starts in order of id: all sent while there is an instance, all waiting while there is none. */
  readonly starts = new Map<number, Start>();
  /** The latest result of onStartCommand that counts. */
  mode: StartMode = START_STICKY_COMPATIBILITY;

  readonly endpoints = new Map<string, Endpoint>();
  readonly links = new Set<Link>();
  autoBindings = 0;

  /** Its app's code is a draft that has not loaded yet. If that fails, it lies dormant until the next update. */
  awaitsDraft = false;
  lastDeath: Death | undefined;
  /** Deaths, and memory kills, since an instance last lived long enough to wipe the count. */
  crashes = 0;
  memoryKills = 0;
  /** Deaths in that time that were laid to a neighbour. */
  excuses = 0;
  /** The last wait before a restart; unset when the back-off starts afresh. */
  backoffMs: number | undefined;
  /** Set while waiting to restart. */
  restartAt: number | undefined;
  /** Ends the wait for a restart or for memory. */
  cancelWait: Cancel | undefined;

  constructor(spec: ServiceSpec) {
    this.spec = spec;
  }

  get needed(): boolean {
    return this.started || this.autoBindings > 0;
  }
}

/** One Service object in an app, from onCreate on. */
export interface Instance {
  readonly id: number;
  readonly service: ServiceRecord;
  readonly process: ProcessRecord;
  readonly createdAt: number;
  /** Starts that it has taken into a queue of its own, as an IntentService does, and not finished. */
  backlog?: number;
  /** Set once its onDestroy is on the way. */
  destroyedBy?: DownCause;
}

export interface Start {
  readonly id: number;
  readonly intent: unknown;
  /** The last delivery did not return. */
  interrupted: boolean;
  /** Deliveries in a row during which the process died. */
  failures: number;
  /** Deliveries that returned START_REDELIVER_INTENT. */
  redeliveries: number;
}

/**
 * One intent key of a service, and where its current instance stands with that key.
 *
 *   unasked ─onBind─> bound ─onUnbind─> unbinding ─false─> spent
 *                       ^                   │ true
 *                       └──onRebind── rebindable
 */
export interface Endpoint {
  readonly key: string;
  /** The first client's; later ones are never shown to the service. */
  readonly intent: unknown;
  readonly bindings: Set<Binding>;
  phase: 'unasked' | 'bound' | 'unbinding' | 'rebindable' | 'spent';
  /** What onBind returned, once it has. */
  published: { readonly binder: unknown } | undefined;
}

/** A party that holds bindings. */
export interface Client {
  readonly id: number;
  readonly process: ProcessRecord | undefined;
  /** Counts only if it has no process. */
  readonly rank: Rank;
  readonly connections: Map<number, Map<ServiceRecord, Link>>;
  bindingCount: number;
}

/** All that one ServiceConnection holds on one service. */
export interface Link {
  readonly client: Client;
  readonly connectionId: number;
  readonly service: ServiceRecord;
  /** By flags and key, so that repeating a bind takes no room. */
  readonly bindings: Map<string, Binding>;
  /** The binder that the connection was last given, or null if it has none. */
  binder: unknown;
}

export interface Binding {
  readonly link: Link;
  readonly endpoint: Endpoint;
  readonly flags: number;
}

export interface Callback {
  readonly id: number;
  readonly instance: Instance;
  readonly call: ServiceCall;
  /** What it is about. A sticky restart's null start has no Start. */
  readonly start: Start | undefined;
  readonly endpoint: Endpoint | undefined;
  /** Kept here until the callbacks ahead of it are answered too. */
  result: CallbackResult | undefined;
  next: Callback | undefined;
}

/** The unfinished callbacks of one component in one process, across its instances. Only the first can be running. */
export interface Lane {
  first: Callback;
  last: Callback;
  cancelWatchdog: Cancel | undefined;
}
