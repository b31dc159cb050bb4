import { describe } from '../errors/describe.ts';
import { DeadObjectException, IllegalArgumentException, IllegalStateException } from '../errors/exceptions.ts';
import { type DeathRecipient, type IBinder, type IInterface, isBinder } from './ibinder.ts';

interface Registration<E, C> extends DeathRecipient {
  readonly callback: E;
  readonly cookie: C | undefined;
}

/** The callbacks that clients have given a service. Those of a client that dies drop out by themselves. */
export class RemoteCallbackList<E extends IInterface, C = unknown> {
  readonly #registrations = new Map<IBinder, Registration<E, C>>();
  #broadcast: Registration<E, C>[] | null = null;
  #killed = false;

  /** Replaces any callback with the same binder. Returns false if that is dead, or after `kill`. */
  register(callback: E, cookie?: C): boolean {
    const binder = binderOf(callback);
    if (this.#killed) return false;
    const registration: Registration<E, C> = {
      callback,
      cookie,
      binderDied: () => {
        this.#registrations.delete(binder);
        this.onCallbackDied(callback, cookie);
      },
    };
    try {
      binder.linkToDeath(registration);
    } catch (error) {
      if (error instanceof DeadObjectException) return false;
      throw error;
    }
    this.unregister(callback);
    this.#registrations.set(binder, registration);
    return true;
  }

  unregister(callback: E): boolean {
    const binder = binderOf(callback);
    const registration = this.#registrations.get(binder);
    if (registration !== undefined) binder.unlinkToDeath(registration);
    return this.#registrations.delete(binder);
  }

  /** Drops every callback, and refuses new ones. */
  kill(): void {
    this.#killed = true;
    for (const { callback } of this.#registrations.values()) this.unregister(callback);
  }

  onCallbackDied(_callback: E, _cookie?: C): void {}

  getRegisteredCallbackCount(): number {
    return this.#registrations.size;
  }

  /**
   * Calls `action` for each callback at once, and waits for all. Dead clients are passed over; any other failure
   * rejects, after every callback has had its turn.
   */
  async broadcast(action: (callback: E, cookie: C | undefined) => unknown): Promise<void> {
    const registrations = [...this.#registrations.values()];
    const results = await Promise.allSettled(
      registrations.map(async ({ callback, cookie }) => action(callback, cookie)),
    );
    for (const result of results) {
      if (result.status === 'rejected' && !(result.reason instanceof DeadObjectException)) throw result.reason;
    }
  }

  /** Takes a snapshot and returns its size. Only one may be open, so `broadcast` suits async code better. */
  beginBroadcast(): number {
    if (this.#broadcast !== null) throw new IllegalStateException('beginBroadcast was called during a broadcast.');
    this.#broadcast = [...this.#registrations.values()];
    return this.#broadcast.length;
  }

  getBroadcastItem(index: number): E {
    return this.#broadcastEntry(index).callback;
  }

  getBroadcastCookie(index: number): C | undefined {
    return this.#broadcastEntry(index).cookie;
  }

  finishBroadcast(): void {
    if (this.#broadcast === null) throw new IllegalStateException('finishBroadcast was called outside a broadcast.');
    this.#broadcast = null;
  }

  #broadcastEntry(index: number): Registration<E, C> {
    if (this.#broadcast === null) throw new IllegalStateException('Call beginBroadcast first.');
    const entry = this.#broadcast[index];
    if (entry === undefined) {
      throw new IllegalArgumentException(
        `This broadcast has ${this.#broadcast.length} callbacks, and none at ${index}.`,
      );
    }
    return entry;
  }
}

function binderOf(callback: IInterface): IBinder {
  const binder: unknown = callback?.asBinder?.();
  if (isBinder(binder)) return binder;
  throw new IllegalArgumentException(`A callback is an interface with asBinder(), not ${describe(callback)}.`);
}
