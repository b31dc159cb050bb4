import { checkOptions, watchOptions } from '../binder/call-options.ts';
import { CALL, type CallOptions, type DeathRecipient, IBinder, REFERENT, SEND } from '../binder/ibinder.ts';
import type { Import } from '../binder/imports.ts';
import { BinderProxy } from '../binder/proxy.ts';
import { MAX_CALLS_IN_FLIGHT, ONEWAY_LIMIT_BYTES } from '../binder/queue-limits.ts';
import { DeadObjectException, QueueFullException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';

interface WaitingCall {
  proceed(): void;
  fail(error: unknown): void;
}

/** Stands for whichever binder a service has now. Between two instances, calls wait here, in order. */
export class FollowingBinder extends IBinder {
  #target: IBinder = BinderProxy.dead();
  /** The target, if it is in another process. Calls to it are made in our own name, so that `end` finds them. */
  #proxy: BinderProxy | null = null;
  /** Why calls fail at once, while that is so. */
  #failure: string | null = null;
  readonly #waiting = new Set<WaitingCall>();
  #waitingBytes = 0;
  /** The instance that each recipient was linked to, which may no longer be the target. */
  readonly #watched = new WeakMap<DeathRecipient, IBinder>();

  follow(binder: IBinder): void {
    this.#target = binder;
    this.#proxy = binder instanceof BinderProxy ? binder : null;
    this.#failure = null;
    if (binder.isBinderAlive()) for (const call of [...this.#waiting]) call.proceed();
  }

  /** Makes calls wait for the next `follow`. */
  lose(): void {
    this.follow(BinderProxy.dead());
  }

  /** Rejects the calls that wait or are in flight, and all later ones until the next `follow`. */
  end(why: string): void {
    const makeError = (): Error => new DeadObjectException(why);
    this.#proxy?.entry?.peer.outgoing.abandon(this, makeError);
    this.lose();
    this.#failure = why;
    for (const call of this.#waiting) call.fail(makeError());
  }

  override [CALL]<T, C = undefined>(
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options?: CallOptions,
    context?: C,
  ): Promise<T> {
    const entry: Import | null | undefined = this.#proxy?.entry;
    if (entry) return entry.peer.outgoing.call(this, entry, code, data, readReply, options, context as C);
    if (this.#target.isBinderAlive()) return this.#target[CALL](code, data, readReply, options, context);
    return this.#later(data, options, (copy, rest) => this[CALL](code, copy, readReply, rest, context));
  }

  override [SEND](code: number, data: Parcel, options?: CallOptions): Promise<void> {
    if (this.#target.isBinderAlive()) return this.#target[SEND](code, data, options);
    return this.#later(data, options, (copy, rest) => this[SEND](code, copy, rest));
  }

  /** Another process gets the present instance's binder, which does not follow. */
  override [REFERENT](): IBinder {
    return this.#target;
  }

  override queryLocalInterface(descriptor: string): ReturnType<IBinder['queryLocalInterface']> {
    return this.#target.queryLocalInterface(descriptor);
  }

  override getInterfaceDescriptor(): Promise<string | null> {
    return this[CALL](IBinder.INTERFACE_TRANSACTION, new Parcel(), (reply) => reply?.readString() ?? null);
  }

  override pingBinder(): Promise<boolean> {
    return this.#target.pingBinder();
  }

  override isBinderAlive(): boolean {
    return this.#target.isBinderAlive();
  }

  /** Watches the present instance. */
  override linkToDeath(recipient: DeathRecipient): void {
    this.#target.linkToDeath(recipient);
    this.#watched.set(recipient, this.#target);
  }

  override unlinkToDeath(recipient: DeathRecipient): boolean {
    const watched = this.#watched.get(recipient) ?? this.#target;
    this.#watched.delete(recipient);
    return watched.unlinkToDeath(recipient);
  }

  /** The timeout covers the wait and the call together. */
  #later<T>(
    data: Parcel,
    options: CallOptions | undefined,
    make: (data: Parcel, options: CallOptions | undefined) => Promise<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (options !== undefined) checkOptions(options);
      this.#checkCanWait(data);
      const copy = snapshotOf(data);
      const cancellation = options && new AbortController();
      const stopWatching =
        options &&
        watchOptions(options, (reason) => {
          cancellation?.abort(reason);
          call.fail(reason);
        });
      const leave = (): boolean => {
        const wasWaiting = this.#waiting.delete(call);
        if (wasWaiting) this.#waitingBytes -= copy.size;
        return wasWaiting;
      };
      const call: WaitingCall = {
        proceed() {
          if (!leave()) return;
          make(copy, cancellation && { signal: cancellation.signal })
            .finally(stopWatching)
            .then(resolve, reject);
        },
        fail(error) {
          leave();
          stopWatching?.();
          reject(error);
        },
      };
      this.#waiting.add(call);
      this.#waitingBytes += copy.size;
    });
  }

  #checkCanWait(data: Parcel): void {
    if (this.#failure !== null) throw new DeadObjectException(this.#failure);
    data.readException();
    if (this.#waiting.size < MAX_CALLS_IN_FLIGHT && this.#waitingBytes < ONEWAY_LIMIT_BYTES) return;
    throw new QueueFullException(
      `${this.#waiting.size} calls are already waiting for the service to come back, so this one was not made.`,
    );
  }
}

/** The caller may reuse its parcel as soon as it has the promise. */
function snapshotOf(data: Parcel): Parcel {
  const copy = new Parcel();
  copy.take(data);
  copy.values = [...data.values];
  copy.binders = [...data.binders];
  copy.blobs = [...data.blobs];
  return copy;
}
