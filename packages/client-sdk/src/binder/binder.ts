import { IllegalArgumentException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { checkOptions, raceOptions } from './call-options.ts';
import { currentCall, runAs, ServedCall } from './current-call.ts';
import { CALL, type CallOptions, type DeathRecipient, IBinder, type IInterface, ON_HELD, SEND } from './ibinder.ts';
import { holdsPermission, type Identity, ownIdentity } from './identity.ts';

/** @internal */
export const DISPATCH: unique symbol = Symbol('dispatch');

/** @internal */
export const OWN_DESCRIPTOR: unique symbol = Symbol('descriptor');

/** What `clearCallingIdentity` returns. It means nothing outside the transaction that made it. */
export interface CallingIdentityToken {
  readonly __brand?: 'CallingIdentityToken';
}

const savedIdentities = new WeakMap<CallingIdentityToken, { call: ServedCall; caller: Identity } | null>();

/** An object that other processes can call. Override `onTransact`, or extend a stub generated from AIDL. */
export class Binder extends IBinder {
  #descriptor: string | null;
  #owner: IInterface | null = null;

  constructor(descriptor: string | null = null) {
    super();
    this.#descriptor = descriptor;
  }

  /** The uid of the process whose transaction is being served; outside one, that of this process. */
  static getCallingUid(): number {
    return callingIdentity().uid;
  }

  /** As on Android, a one-way call has no pid and reads 0. */
  static getCallingPid(): number {
    const call = currentCall();
    if (call === undefined || call.caller === call.self) return process.pid;
    return call.oneway ? 0 : call.caller.pid;
  }

  /** Null for a program that is not an app. */
  static getCallingPackage(): string | null {
    return callingIdentity().packageName;
  }

  static checkCallingPermission(permission: string): boolean {
    return holdsPermission(callingIdentity(), permission);
  }

  /** Fires when the caller cancels, times out or dies. Outside a transaction it never fires. */
  static getCallSignal(): AbortSignal {
    return currentCall()?.signal ?? new AbortController().signal;
  }

  static clearCallingIdentity(): CallingIdentityToken {
    const call = currentCall();
    const token = {};
    savedIdentities.set(token, call === undefined ? null : { call, caller: call.caller });
    if (call !== undefined) call.caller = call.self;
    return token;
  }

  static restoreCallingIdentity(token: CallingIdentityToken): void {
    const saved = savedIdentities.get(token);
    if (saved === undefined) {
      throw new IllegalArgumentException('restoreCallingIdentity takes the token that clearCallingIdentity returned.');
    }
    if (saved !== null) saved.call.caller = saved.caller;
  }

  attachInterface(owner: IInterface | null, descriptor: string | null): void {
    this.#owner = owner;
    this.#descriptor = descriptor;
  }

  /** Reads `data`, writes `reply`, and returns false for a code that it does not know. May be async. */
  protected onTransact(_code: number, _data: Parcel, _reply: Parcel, _flags: number): boolean | PromiseLike<boolean> {
    return false;
  }

  override queryLocalInterface(descriptor: string): IInterface | null {
    return descriptor === this.#descriptor ? this.#owner : null;
  }

  override async getInterfaceDescriptor(): Promise<string | null> {
    return this.#descriptor;
  }

  override async pingBinder(): Promise<boolean> {
    return true;
  }

  override isBinderAlive(): boolean {
    return true;
  }

  /** Does nothing: a local binder dies with whoever could be told. */
  override linkToDeath(_recipient: DeathRecipient, _flags?: number): void {}

  override unlinkToDeath(_recipient: DeathRecipient, _flags?: number): boolean {
    return true;
  }

  /** @internal */
  get [OWN_DESCRIPTOR](): string | null {
    return this.#descriptor;
  }

  /** @internal An endpoint has given this binder to its first holder, or lost its last. */
  [ON_HELD](_held: boolean): void {}

  /** @internal */
  [DISPATCH](code: number, data: Parcel, reply: Parcel, flags: number): boolean | PromiseLike<boolean> {
    if (code <= IBinder.LAST_CALL_TRANSACTION) return this.onTransact(code, data, reply, flags);
    if (code === IBinder.INTERFACE_TRANSACTION) reply.writeString(this.#descriptor);
    return code === IBinder.INTERFACE_TRANSACTION || code === IBinder.PING_TRANSACTION;
  }

  /** @internal */
  override async [CALL]<T, C = undefined>(
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options?: CallOptions,
    context?: C,
  ): Promise<T> {
    const reply = new Parcel();
    const handled = await this.#callLocally(code, data, reply, 0, options);
    reply.readException();
    return readReply(handled === false ? null : reply, context as C);
  }

  /** @internal */
  override async [SEND](code: number, data: Parcel, options?: CallOptions): Promise<void> {
    await this.#callLocally(code, data, new Parcel(), IBinder.FLAG_ONEWAY, options);
  }

  #callLocally(code: number, data: Parcel, reply: Parcel, flags: number, options?: CallOptions): Promise<boolean> {
    data.readException();
    data.setDataPosition(0);
    // The parcel is now the callee's, who may keep it or send it on more than once.
    data.blobsAre = 'copied';
    return callLocally(() => this[DISPATCH](code, data, reply, flags), options);
  }
}

/**
 * @internal Runs `task` at once, as a call within this process does: the calling identity stays what it is, and
 * `options` reach the task through `Binder.getCallSignal()`.
 */
export async function callLocally<T>(task: () => T | PromiseLike<T>, options?: CallOptions): Promise<T> {
  if (options === undefined) return task();
  checkOptions(options);
  const outer = currentCall();
  const call = new ServedCall(callingIdentity(), outer?.self ?? ownIdentity(), outer?.oneway ?? false);
  const work = runAs(call, async () => {
    try {
      return await task();
    } finally {
      call.finished = true;
    }
  });
  return raceOptions(work, options, (reason) => call.cancel(reason));
}

function callingIdentity(): Identity {
  return currentCall()?.caller ?? ownIdentity();
}
