import { currentCall } from '../binder/current-call.ts';
import { describeParty, holdsPermission } from '../binder/identity.ts';
import type { BroadcastReceiver } from '../broadcasts/broadcast-receiver.ts';
import { RECEIVER_EXPORTED, RECEIVER_NOT_EXPORTED, RegisteredReceivers } from '../broadcasts/registered-receivers.ts';
import { sendOrdered } from '../broadcasts/send-ordered.ts';
import { Binding, type BindOptions, type ServiceType } from '../connections/binding.ts';
import {
  type Executor,
  MAIN_EXECUTOR,
  type ServiceConnection,
  ServiceConnections,
} from '../connections/service-connections.ts';
import type { Bundle } from '../content/bundle.ts';
import { badArgument, checkStringOrNull } from '../content/checks.ts';
import type { ComponentName } from '../content/component-name.ts';
import { checkIntent, checkIntents, type Intent } from '../content/intent.ts';
import type { IntentFilter } from '../content/intent-filter.ts';
import { ActivityNotFoundException, IllegalStateException, SecurityException } from '../errors/exceptions.ts';
import type { Handler } from '../messaging/handler.ts';
import { Looper } from '../messaging/looper.ts';
import { IActivityManager } from '../system/activity-protocol.ts';
import { IBroadcasts } from '../system/broadcast-protocol.ts';
import { IServiceManager, nameOfStarted } from '../system/service-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { Scope } from './scope.ts';
import { findSystemService, type SystemServices } from './system-services.ts';

/** @internal A symbol, since a component's own members may have any name. */
export const SCOPE: unique symbol = Symbol('scope');

let scopeOfNextContext: Scope | null = null;
const applicationContexts = new WeakMap<SystemClient, Context>();

/** @internal Gives the context its scope before its own constructor runs, so that field initialisers can use it. */
export function createContext<T extends Context>(Type: new () => T, scope: Scope): T {
  scopeOfNextContext = scope;
  try {
    return new Type();
  } finally {
    scopeOfNextContext = null;
  }
}

/** The way to the rest of the system. Every component is one; any other program gets one from `connect()`. */
export class Context {
  static readonly BIND_AUTO_CREATE = 0x1;
  static readonly BIND_DEBUG_UNBIND = 0x2;
  static readonly BIND_NOT_FOREGROUND = 0x4;
  static readonly BIND_ABOVE_CLIENT = 0x8;
  static readonly BIND_ALLOW_OOM_MANAGEMENT = 0x10;
  static readonly BIND_WAIVE_PRIORITY = 0x20;
  static readonly BIND_IMPORTANT = 0x40;
  static readonly BIND_ADJUST_WITH_ACTIVITY = 0x80;
  static readonly BIND_NOT_PERCEPTIBLE = 0x100;

  static readonly RECEIVER_EXPORTED = RECEIVER_EXPORTED;
  static readonly RECEIVER_NOT_EXPORTED = RECEIVER_NOT_EXPORTED;

  static readonly JOB_SCHEDULER_SERVICE = 'jobscheduler';
  static readonly NOTIFICATION_SERVICE = 'notification';

  readonly #scope = scopeOfNextContext;

  constructor() {
    scopeOfNextContext = null;
  }

  /** @internal */
  get [SCOPE](): Scope {
    if (this.#scope !== null) return this.#scope;
    throw new IllegalStateException(
      `This ${this.constructor.name} was made with \`new\`, so it belongs to no system. ` +
        'The daemon creates components: start or bind it.',
    );
  }

  /** Null for an outside program. */
  getPackageName(): string | null {
    return this[SCOPE].system.identity.packageName;
  }

  checkSelfPermission(permission: string): boolean {
    return holdsPermission(this[SCOPE].system.identity, permission);
  }

  /** False unless a call from another party is being served, so that a lost identity grants nothing. */
  checkCallingPermission(permission: string): boolean {
    const call = currentCall();
    return call !== undefined && call.caller !== call.self && holdsPermission(call.caller, permission);
  }

  checkCallingOrSelfPermission(permission: string): boolean {
    return holdsPermission(currentCall()?.caller ?? this[SCOPE].system.identity, permission);
  }

  enforceCallingPermission(permission: string, message: string | null = null): void {
    if (!this.checkCallingPermission(permission)) throw permissionDenied(permission, message);
  }

  enforceCallingOrSelfPermission(permission: string, message: string | null = null): void {
    if (!this.checkCallingOrSelfPermission(permission)) throw permissionDenied(permission, message);
  }

  /** A context that lasts as long as the process, for bindings that must outlive a component. */
  getApplicationContext(): Context {
    const { system, component } = this[SCOPE];
    if (component === null) return this;
    const context = applicationContexts.get(system) ?? createContext(Context, new Scope(system));
    applicationContexts.set(system, context);
    return context;
  }

  /** By name, such as `Context.NOTIFICATION_SERVICE`, or by class. */
  getSystemService<Name extends keyof SystemServices>(name: Name): SystemServices[Name];
  getSystemService<T extends SystemServices[keyof SystemServices]>(type: { readonly prototype: T }): T;
  getSystemService(nameOrClass: unknown): unknown {
    return findSystemService(this[SCOPE], nameOrClass);
  }

  getMainLooper(): Looper {
    return Looper.getMainLooper();
  }

  /** What runs a ServiceConnection's callbacks unless `bindService` is given another. */
  getMainExecutor(): Executor {
    return MAIN_EXECUTOR;
  }

  /** Resolves to the service's name, or null if there is none, without waiting for the service to run. */
  async startService(intent: Intent): Promise<ComponentName | null> {
    return nameOfStarted(await this[SCOPE].system.service(IServiceManager).startService(checkIntent(intent)));
  }

  /** As `startService`, but the service must call `startForeground` within 30 s, or its process is crashed. */
  async startForegroundService(intent: Intent): Promise<ComponentName | null> {
    return nameOfStarted(await this[SCOPE].system.service(IServiceManager).startForegroundService(checkIntent(intent)));
  }

  /** Resolves to false if the service was neither started nor bound. */
  async stopService(intent: Intent): Promise<boolean> {
    return this[SCOPE].system.service(IServiceManager).stopService(checkIntent(intent));
  }

  /** Resolves to false if there is no such service. Whatever the outcome, `unbindService` ends the registration. */
  bindService(intent: Intent, connection: ServiceConnection, flags: number): Promise<boolean>;
  bindService(intent: Intent, flags: number, executor: Executor, connection: ServiceConnection): Promise<boolean>;
  async bindService(intent: Intent, second: unknown, third: unknown, fourth?: unknown): Promise<boolean> {
    const connections = this[SCOPE].part(ServiceConnections);
    return typeof second === 'number'
      ? connections.bind(intent, fourth as ServiceConnection, second, third as Executor)
      : connections.bind(intent, second as ServiceConnection, third as number, null);
  }

  /** From this call on, the connection gets no callback. */
  async unbindService(connection: ServiceConnection): Promise<void> {
    return this[SCOPE].part(ServiceConnections).unbind(connection);
  }

  /**
   * Binds with BIND_AUTO_CREATE and waits for the service. `type` is a generated interface or `Messenger`. The
   * binding follows restarts: a call in flight at a death rejects, and later calls wait for the new instance.
   */
  async bind<T>(intent: Intent, type: ServiceType<T>, options?: BindOptions): Promise<Binding<T>> {
    return Binding.open(this[SCOPE], intent, type, options);
  }

  async startActivity(intent: Intent): Promise<void> {
    return this.startActivities([intent]);
  }

  /** The last ends on top, and the others are created when Back reaches them. If one is refused, none starts. */
  async startActivities(intents: readonly Intent[]): Promise<void> {
    const { system, intent, instanceId } = this[SCOPE];
    const sourceId = intent === null ? 0 : instanceId;
    const result = await system.service(IActivityManager).startActivities(sourceId, ...checkIntents(intents));
    if (result.outcome === 'not-found') throw new ActivityNotFoundException(result.why);
  }

  /** Only the same app can send to it, unless the flags say RECEIVER_EXPORTED. Senders must hold `permission`. */
  registerReceiver(receiver: BroadcastReceiver, filter: IntentFilter, flags?: number): Promise<void>;
  registerReceiver(
    receiver: BroadcastReceiver,
    filter: IntentFilter,
    permission: string | null,
    scheduler?: Handler | null,
    flags?: number,
  ): Promise<void>;
  async registerReceiver(
    receiver: BroadcastReceiver,
    filter: IntentFilter,
    third: number | string | null = null,
    scheduler: Handler | null = null,
    flags = 0,
  ): Promise<void> {
    const rest = typeof third === 'number' ? { permission: null, flags: third } : { permission: third, flags };
    return this[SCOPE].part(RegisteredReceivers).register(this, receiver, { filter, scheduler, ...rest });
  }

  /** From this call on, the receiver gets no broadcast through this context. */
  async unregisterReceiver(receiver: BroadcastReceiver): Promise<void> {
    return this[SCOPE].part(RegisteredReceivers).unregister(receiver);
  }

  /** Resolves without waiting for the receivers, whose apps must hold `receiverPermission`. */
  async sendBroadcast(intent: Intent, receiverPermission: string | null = null): Promise<void> {
    const permission = checkStringOrNull('The permission', receiverPermission);
    return this[SCOPE].system.service(IBroadcasts).send(checkIntent(intent), permission);
  }

  /** Visits the receivers one at a time, and then `resultReceiver`. Resolves without waiting for any of them. */
  async sendOrderedBroadcast(
    intent: Intent,
    receiverPermission: string | null = null,
    resultReceiver: BroadcastReceiver | null = null,
    scheduler: Handler | null = null,
    initialCode = 0,
    initialData: string | null = null,
    initialExtras: Bundle | null = null,
  ): Promise<void> {
    const initial = { code: initialCode, data: initialData, extras: initialExtras };
    const request = { permission: receiverPermission, resultReceiver, scheduler, ...initial };
    return sendOrdered(this, this[SCOPE].system, intent, request);
  }
}

/** @internal */
export function checkContext(value: unknown): Context {
  if (value instanceof Context) return value;
  throw badArgument('The context', 'a Context', value);
}

function permissionDenied(permission: string, message: string | null): SecurityException {
  const call = currentCall();
  const who =
    call === undefined || call.caller === call.self
      ? 'no call from another process is being served'
      : `${describeParty(call.caller)} does not hold it`;
  return new SecurityException(`${message === null ? '' : `${message}: `}${permission} is needed, and ${who}.`);
}
