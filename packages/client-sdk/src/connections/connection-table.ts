import type { DeathRecipient, IBinder } from '../binder/ibinder.ts';
import type { Scope } from '../components/scope.ts';
import { checkInt } from '../content/checks.ts';
import { ComponentName } from '../content/component-name.ts';
import { checkIntent, type Intent } from '../content/intent.ts';
import { DeadObjectException } from '../errors/exceptions.ts';
import { Log } from '../logging/log.ts';
import {
  type BindResult,
  type ConnectionListener,
  IConnectionListener,
  IServiceManager,
  type ServiceManager,
} from '../system/service-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';

/** Hears at once what becomes of a connection's bindings, and nothing after `released`. */
export interface ConnectionObserver {
  connected(name: ComponentName, binder: IBinder | null): void;
  disconnected(name: ComponentName): void;
  died(name: ComponentName, why: string): void;
  released(): void;
}

/** Passes the daemon's news to the connections of one party. */
class ConnectionTable implements ConnectionListener {
  static readonly #bySystem = new WeakMap<SystemClient, ConnectionTable>();
  readonly connections = new Map<number, Connection>();
  lastId = 0;

  private constructor(system: SystemClient) {
    unawaited(system.service(IServiceManager).setConnectionListener(IConnectionListener.stub(this)));
    system.daemon.whenClosed.then(() => {
      for (const connection of this.connections.values()) connection.loseAll('system_server has gone');
    });
  }

  static of(system: SystemClient): ConnectionTable {
    const table = ConnectionTable.#bySystem.get(system) ?? new ConnectionTable(system);
    ConnectionTable.#bySystem.set(system, table);
    return table;
  }

  connected(connectionId: number, component: string, binder: IBinder | null): void {
    this.connections.get(connectionId)?.connected(component, binder);
  }

  disconnected(connectionId: number, component: string): void {
    this.connections.get(connectionId)?.disconnected(component);
  }

  bindingDied(connectionId: number, component: string, why: string): void {
    this.connections.get(connectionId)?.died(component, why);
  }
}

interface Held extends DeathRecipient {
  readonly binder: IBinder;
}

/** One registration with the daemon, from its first bind to its unbind. It may serve several services. */
export class Connection {
  readonly #table: ConnectionTable;
  readonly #manager: Remote<ServiceManager>;
  readonly #observer: ConnectionObserver;
  readonly #id: number;
  readonly #disown: () => void;
  /** The services that it is bound to, each with the binder that it holds, if any. */
  readonly #services = new Map<string, Held | null>();
  /** A death can be announced in the same read as the reply to the bind, and is then handled first. */
  readonly #diedWhileBinding = new Set<string>();
  #bindsInFlight = 0;

  /** `site` is where the user bound. */
  constructor(scope: Scope, observer: ConnectionObserver, site: Error) {
    this.#disown = scope.own((leaked) => {
      if (leaked) reportLeak(scope, site);
      this.release();
    });
    this.#table = ConnectionTable.of(scope.system);
    this.#manager = scope.system.service(IServiceManager);
    this.#observer = observer;
    this.#id = ++this.#table.lastId;
    this.#table.connections.set(this.#id, this);
  }

  get isActive(): boolean {
    return this.#table.connections.has(this.#id);
  }

  async bind(intent: Intent, flags: number): Promise<BindResult> {
    this.#bindsInFlight++;
    try {
      const result = await this.#manager.bindService(checkIntent(intent), this.#id, checkInt('The flags', flags));
      if (result.outcome === 'accepted' && this.isActive && !this.#diedWhileBinding.has(result.component)) {
        this.#services.set(result.component, this.#services.get(result.component) ?? null);
      }
      return result;
    } finally {
      if (--this.#bindsInFlight === 0) this.#diedWhileBinding.clear();
    }
  }

  /** Never rejects for want of a daemon, as the bindings have then gone anyway. */
  async release(): Promise<void> {
    if (!this.#table.connections.delete(this.#id)) return;
    this.#disown();
    for (const component of this.#services.keys()) this.#letGo(component);
    this.#services.clear();
    this.#observer.released();
    await this.#manager.unbindService(this.#id).catch((error: unknown) => {
      if (!(error instanceof DeadObjectException)) throw error;
    });
  }

  connected(component: string, binder: IBinder | null): void {
    this.#letGo(component);
    const held = binder && { binder, binderDied: () => unawaited(this.#investigate(component, binder)) };
    this.#services.set(component, held);
    if (held?.binder.isBinderAlive()) held.binder.linkToDeath(held);
    else held?.binderDied();
    this.#observer.connected(nameOf(component), binder);
  }

  disconnected(component: string): void {
    if (this.#letGo(component)) this.#observer.disconnected(nameOf(component));
  }

  died(component: string, why: string): void {
    this.disconnected(component);
    this.#services.delete(component);
    if (this.#bindsInFlight > 0) this.#diedWhileBinding.add(component);
    if (this.isActive) this.#observer.died(nameOf(component), why);
  }

  loseAll(why: string): void {
    for (const component of this.#services.keys()) this.died(component, why);
  }

  #letGo(component: string): boolean {
    const held = this.#services.get(component);
    if (!held) return false;
    held.binder.unlinkToDeath(held);
    this.#services.set(component, null);
    return true;
  }

  /** The daemon announces the death of a service's process. A binder that dies by itself is ours to report. */
  async #investigate(component: string, binder: IBinder): Promise<void> {
    await this.#manager.checkService(component);
    if (this.#services.get(component)?.binder === binder) this.died(component, 'the binder that it returned is dead');
  }
}

function nameOf(component: string): ComponentName {
  return ComponentName.unflattenFromString(component) as ComponentName;
}

function reportLeak({ component }: Scope, site: Error): void {
  const frames = site.stack?.split('\n').slice(1) ?? [];
  const summary = `${component} was destroyed without unbinding a connection. It is unbound now, and was bound`;
  Log.e('ServiceConnectionLeaked', [summary, ...frames].join('\n'));
}
