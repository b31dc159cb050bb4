import type { Parcel } from '../parcel/parcel.ts';

export interface CallOptions {
  /** Aborting rejects the call with the signal's reason, and fires `Binder.getCallSignal()` in the service. */
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds after which the call rejects with TimeoutException and is cancelled in the same way. */
  readonly timeout?: number | undefined;
}

export interface DeathRecipient {
  binderDied(who: IBinder): void;
}

export interface IInterface {
  asBinder(): IBinder;
}

/** An object that can be called from any process that has been handed it: a local `Binder`, or a proxy for one. */
export abstract class IBinder {
  static readonly FIRST_CALL_TRANSACTION = 1;
  static readonly LAST_CALL_TRANSACTION = 0x00ffffff;
  static readonly PING_TRANSACTION = 0x5f504e47;
  static readonly INTERFACE_TRANSACTION = 0x5f4e5446;
  static readonly FLAG_ONEWAY = 1;

  /**
   * Resolves to false if the binder does not know `code`, and rejects if it throws. A one-way call resolves once it
   * has left this process and the receiver has room for more.
   */
  abstract transact(
    code: number,
    data: Parcel,
    reply?: Parcel | null,
    flags?: number,
    options?: CallOptions,
  ): Promise<boolean>;

  /**
   * @internal A two-way call on one promise, for generated code. `readReply` is given the reply, or null if the
   * binder does not know `code`, and `context`; what it returns or throws settles the promise.
   */
  abstract call<T, C = undefined>(
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options?: CallOptions,
    context?: C,
  ): Promise<T>;

  /** @internal A one-way call. Calls that leave together share their promise. */
  abstract send(code: number, data: Parcel, options?: CallOptions): Promise<void>;

  abstract getInterfaceDescriptor(): Promise<string | null>;
  abstract queryLocalInterface(descriptor: string): IInterface | null;

  /** Asks the other process; `isBinderAlive` only reports what this one already knows. */
  abstract pingBinder(): Promise<boolean>;
  abstract isBinderAlive(): boolean;

  /** Throws DeadObjectException if the binder is known to be dead. The link lasts while you hold the binder. */
  abstract linkToDeath(recipient: DeathRecipient, flags?: number): void;
  abstract unlinkToDeath(recipient: DeathRecipient, flags?: number): boolean;
}

export function isBinder(value: unknown): value is IBinder {
  return value instanceof IBinder;
}
