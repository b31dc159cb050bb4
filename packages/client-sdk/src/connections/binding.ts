import { checkOptions, raceOptions } from '../binder/call-options.ts';
import type { CallOptions, IBinder } from '../binder/ibinder.ts';
import type { Scope } from '../components/scope.ts';
import { badArgument, checkInt } from '../content/checks.ts';
import type { Intent } from '../content/intent.ts';
import { DeadObjectException, QueueFullException, ServiceNotFoundException } from '../errors/exceptions.ts';
import { Messenger } from '../messaging/messenger.ts';
import { deferred } from '../util/deferred.ts';
import { Connection } from './connection-table.ts';
import { FollowingBinder } from './following-binder.ts';

const BIND_AUTO_CREATE = 0x1;

/** The services of this process that are in a lifecycle callback, as "package/class". */
export const servicesInCallback = new Set<string>();

/** An interface generated from AIDL, or `Messenger`. */
export type ServiceType<T> = { readonly Stub: { asInterface(binder: IBinder): T } } | (new (binder: IBinder) => T);

/** `signal` and `timeout` limit the wait for the first connection. */
export interface BindOptions extends CallOptions {
  /** Further BIND_ flags. */
  readonly flags?: number | undefined;
}

/** Keeps a service running, and `service` pointing at it, until it is closed. */
export class Binding<T> {
  readonly service: T;
  readonly #connection: Connection;

  private constructor(service: T, connection: Connection) {
    this.service = service;
    this.#connection = connection;
  }

  /** @internal */
  static async open<T>(
    scope: Scope,
    intent: Intent,
    type: ServiceType<T>,
    options: BindOptions = {},
  ): Promise<Binding<T>> {
    checkOptions(options);
    const flags = checkInt('The flags', options.flags ?? 0) | BIND_AUTO_CREATE;
    const binder = new FollowingBinder();
    const service = clientOf(type, binder);
    const connected = deferred();
    // It may be rejected before the daemon has answered, or with nobody waiting.
    connected.promise.catch(() => {});
    const end = (why: string): void => {
      binder.end(why);
      connected.reject(new DeadObjectException(why));
    };
    const connection = new Connection(
      scope,
      {
        connected(name, target) {
          if (target === null) return end(`${name.flattenToShortString()} cannot be bound: its onBind returned null.`);
          binder.follow(target);
          connected.resolve();
        },
        disconnected: () => binder.lose(),
        died: (name, why) => end(`${name.flattenToShortString()} is gone: ${why}`),
        released: () => end('This binding is closed.'),
      },
      new Error(),
    );

    const bindAndWait = async (): Promise<void> => {
      // The application context is shared, so any service that is in a callback may be the one that binds.
      const callers = scope.component === null ? [...servicesInCallback] : [scope.component];
      const result = await connection.bind(intent, flags);
      if (result.outcome === 'not-found') throw new ServiceNotFoundException(result.why);
      if (result.outcome !== 'accepted') throw new QueueFullException(result.why);
      // A service that binds itself from a callback would wait for an onBind that is queued behind that callback.
      if (!callers.includes(result.component)) await connected.promise;
    };
    try {
      await raceOptions(bindAndWait(), options);
    } catch (error) {
      connection.release().catch(() => {});
      throw error;
    }
    return new Binding(service, connection);
  }

  /** Unbinds, and rejects the calls that are still out. Safe to repeat. */
  close(): Promise<void> {
    return this.#connection.release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function clientOf<T>(type: ServiceType<T>, binder: IBinder): T {
  if ((type as unknown) === Messenger) return new Messenger(binder) as T;
  if (typeof type === 'object' && typeof type?.Stub?.asInterface === 'function') return type.Stub.asInterface(binder);
  throw badArgument('The type', 'an interface generated from AIDL, such as IFoo, or Messenger', type);
}
