import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { Payload } from '../parcel/payload.ts';

// Our own methods have symbols for names, because a stub's methods may have any other.
/** @internal */
export const CALL: unique symbol = Symbol('call');
/** @internal */
export const SEND: unique symbol = Symbol('send');
/** @internal */
export const REFERENT: unique symbol = Symbol('referent');
/** @internal */
export const ON_HELD: unique symbol = Symbol('onHeld');

/** @internal What every AIDL stub answers for `nodebinder call`. AIDL keeps these codes from methods. */
export const Reflection = { Describe: 0xffff9c, WriteArguments: 0xffff9d, ReadReply: 0xffff9e } as const;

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
  transact(code: number, data: Parcel, reply?: Parcel | null, flags = 0, options?: CallOptions): Promise<boolean> {
    const mistake = findMistake(code, data, reply);
    if (mistake !== null)
      return Promise.reject(new IllegalArgumentException(`transact(code, data, reply): ${mistake}.`));
    return flags & IBinder.FLAG_ONEWAY
      ? this[SEND](code, data, options).then(() => true)
      : this[CALL](code, data, copyReply, options, reply);
  }

  /**
   * @internal A two-way call on one promise, for generated code. `readReply` is given the reply, or null if the
   * binder does not know `code`, and `context`; what it returns or throws settles the promise.
   */
  abstract [CALL]<T, C = undefined>(
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options?: CallOptions,
    context?: C,
  ): Promise<T>;

  /** @internal A one-way call. Calls that leave together share their promise. */
  abstract [SEND](code: number, data: Parcel, options?: CallOptions): Promise<void>;

  /** @internal What is sent when this binder is written to a parcel. */
  [REFERENT](): IBinder {
    return this;
  }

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

function findMistake(code: number, data: unknown, reply: unknown): string | null {
  const isSystemCode = code === IBinder.PING_TRANSACTION || code === IBinder.INTERFACE_TRANSACTION;
  const isUserCode = Number.isInteger(code) && code >= 1 && code <= IBinder.LAST_CALL_TRANSACTION;
  if (!isUserCode && !isSystemCode) return `code must be from 1 to 0xffffff, not ${describe(code)}`;
  if (!(data instanceof Payload)) return `data must be a Parcel, not ${describe(data)}`;
  if (reply != null && !(reply instanceof Payload)) return `reply must be a Parcel or null, not ${describe(reply)}`;
  return null;
}

function copyReply(received: Parcel | null, reply: Parcel | null | undefined): boolean {
  if (received !== null) reply?.take(received);
  return received !== null;
}
