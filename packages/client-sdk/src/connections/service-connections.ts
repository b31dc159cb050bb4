import type { IBinder } from '../binder/ibinder.ts';
import type { Scope } from '../components/scope.ts';
import { badArgument } from '../content/checks.ts';
import type { ComponentName } from '../content/component-name.ts';
import type { Intent } from '../content/intent.ts';
import { IllegalArgumentException, RuntimeException } from '../errors/exceptions.ts';
import { Log } from '../logging/log.ts';
import { Handler } from '../messaging/handler.ts';
import { throwUncaught } from '../util/thenable.ts';
import { Connection, type ConnectionObserver } from './connection-table.ts';

export interface ServiceConnection {
  onServiceConnected(name: ComponentName, binder: IBinder): unknown;
  /** The service's process has died. The binding stays, and connects again when the service is back. */
  onServiceDisconnected(name: ComponentName): unknown;
  /** The binding will never connect again. Unbind, and bind anew if you still want the service. */
  onBindingDied?(name: ComponentName): unknown;
  /** The service's `onBind` returned null. */
  onNullBinding?(name: ComponentName): unknown;
}

/** Runs a connection's callbacks in place of the main looper. */
export interface Executor {
  execute(task: () => void): void;
}

interface Registration {
  readonly connection: Connection;
  readonly executor: Executor;
}

let mainHandler: Handler | undefined;

export const MAIN_EXECUTOR: Executor = {
  execute(task) {
    mainHandler ??= new Handler();
    mainHandler.post(task);
  },
};

/** The ServiceConnections that are registered with one Context. */
export class ServiceConnections {
  readonly #scope: Scope;
  readonly #registrations = new Map<ServiceConnection, Registration>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  async bind(intent: Intent, client: ServiceConnection, flags: number, chosen: Executor | null): Promise<boolean> {
    if (typeof client?.onServiceConnected !== 'function') {
      throw badArgument('The connection', 'an object with onServiceConnected and onServiceDisconnected', client);
    }
    const executor = chosen === null ? MAIN_EXECUTOR : chosen;
    if (typeof executor?.execute !== 'function') throw badArgument('The executor', '{ execute(task) }', executor);
    const registration = this.#registrations.get(client) ?? this.#register(client, executor);
    if (registration.executor !== executor) {
      throw new RuntimeException('This connection is already bound with another executor. Unbind it first.');
    }
    const result = await registration.connection.bind(intent, flags);
    if (result.outcome === 'too-many-bindings') Log.w('Context', result.why);
    return result.outcome === 'accepted';
  }

  unbind(client: ServiceConnection): Promise<void> {
    const registration = this.#registrations.get(client);
    if (registration !== undefined) return registration.connection.release();
    throw new IllegalArgumentException(
      'This connection is not registered: it was never bound, is already unbound, or was bound through another Context.',
    );
  }

  #register(client: ServiceConnection, executor: Executor): Registration {
    // A callback is not awaited, so one that waits for another binding holds nothing up.
    const post = (callback: () => unknown): void => {
      try {
        executor.execute(() => void (connection.isActive && callback()));
      } catch (error) {
        throwUncaught(error);
      }
    };
    const observer: ConnectionObserver = {
      connected: (name, binder) =>
        post(() => (binder === null ? client.onNullBinding?.(name) : client.onServiceConnected(name, binder))),
      disconnected: (name) => post(() => client.onServiceDisconnected?.(name)),
      died: (name) => post(() => client.onBindingDied?.(name)),
      released: () => this.#registrations.delete(client),
    };
    const connection: Connection = new Connection(this.#scope, observer, new Error());
    const registration = { connection, executor };
    this.#registrations.set(client, registration);
    return registration;
  }
}
