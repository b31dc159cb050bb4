import { holdsPermission } from '../binder/identity.ts';
import { Binding, type BindOptions, type ServiceType } from '../connections/binding.ts';
import { type Executor, type ServiceConnection, ServiceConnections } from '../connections/service-connections.ts';
import { badArgument } from '../content/checks.ts';
import { ComponentName } from '../content/component-name.ts';
import { checkIntent, type Intent } from '../content/intent.ts';
import { ActivityNotFoundException, IllegalStateException, QueueFullException } from '../errors/exceptions.ts';
import { Looper } from '../messaging/looper.ts';
import { IActivityManager } from '../system/activity-protocol.ts';
import { IServiceManager, type StartResult } from '../system/service-protocol.ts';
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
    const result = await this[SCOPE].system.service(IActivityManager).startActivity(checkIntent(intent));
    if (result.outcome === 'not-found') throw new ActivityNotFoundException(result.why);
  }
}

/** @internal */
export function checkContext(value: unknown): Context {
  if (value instanceof Context) return value;
  throw badArgument('The context', 'a Context', value);
}

function nameOfStarted(result: StartResult): ComponentName | null {
  if (result.outcome === 'not-found') return null;
  if (result.outcome === 'accepted') return ComponentName.unflattenFromString(result.component);
  throw new QueueFullException(
    `${result.component} has too many unfinished starts, so this one was refused. Wait, or raise maxQueuedStarts.`,
  );
}
