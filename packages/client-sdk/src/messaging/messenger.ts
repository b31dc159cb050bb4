import { Binder } from '../binder/binder.ts';
import { checkOptions, raceOptions } from '../binder/call-options.ts';
import { currentCall } from '../binder/current-call.ts';
import { type CallOptions, IBinder, type IInterface, isBinder, SEND } from '../binder/ibinder.ts';
import { ONEWAY_OVERHEAD_BYTES, ONEWAY_ROOM_BYTES } from '../binder/queue-limits.ts';
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import { interfaceToken } from '../parcel/interface-token.ts';
import { Parcel, wrongInterface } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { wrongValue, wrongWire } from '../parcel/value-errors.ts';
import { type Deferred, deferred } from '../util/deferred.ts';
import { ENQUEUE, Handler, notAMessage } from './handler.ts';
import { Message } from './message.ts';

const DESCRIPTOR = 'android.os.IMessenger';
const TOKEN = interfaceToken(DESCRIPTOR);
const SEND_TRANSACTION = IBinder.FIRST_CALL_TRANSACTION;
/** As many messages as a sender in another process has room for, if they are empty. */
const LOCAL_ROOM = ONEWAY_ROOM_BYTES / ONEWAY_OVERHEAD_BYTES;

/** The binder behind every Messenger of one Handler. */
class MessengerBinder extends Binder {
  static readonly #byHandler = new WeakMap<Handler, MessengerBinder>();
  readonly #handler: Handler;
  #queuedLocally = 0;
  #localRoom: Deferred<void> | null = null;

  private constructor(handler: Handler) {
    super(DESCRIPTOR);
    this.#handler = handler;
  }

  static of(handler: Handler): MessengerBinder {
    const binder = MessengerBinder.#byHandler.get(handler) ?? new MessengerBinder(handler);
    MessengerBinder.#byHandler.set(handler, binder);
    return binder;
  }

  async deliverLocally(message: Message, options?: CallOptions): Promise<void> {
    if (options !== undefined) checkOptions(options);
    if (!this.#handler[ENQUEUE](message, performance.now(), this.#onTakenLocally)) return;
    message.sendingUid = Binder.getCallingUid();
    if (++this.#queuedLocally <= LOCAL_ROOM) return;
    this.#localRoom ??= deferred();
    await (options === undefined ? this.#localRoom.promise : raceOptions(this.#localRoom.promise, options));
  }

  readonly #onTakenLocally = (): void => {
    if (--this.#queuedLocally > LOCAL_ROOM) return;
    this.#localRoom?.resolve();
    this.#localRoom = null;
  };

  getTransactionName(code: number): string | null {
    return code === SEND_TRANSACTION ? 'send' : null;
  }

  protected override onTransact(code: number, data: Parcel): boolean {
    if (code !== SEND_TRANSACTION) return false;
    if (data.token !== TOKEN) throw wrongInterface(DESCRIPTOR);
    const message = Message.CREATOR.createFromParcel(data);
    message.sendingUid = Binder.getCallingUid();
    // The sender gets its room back when the Handler takes the message, which bounds the queue. Any later, and two
    // Handlers that await their answers to each other's large messages would wait for ever.
    const returnRoom = currentCall()?.retain() ?? null;
    let queued = false;
    try {
      queued = this.#handler[ENQUEUE](message, performance.now(), returnRoom);
    } finally {
      if (!queued) returnRoom?.();
    }
    return true;
  }
}

/** Sends messages to a Handler, in this process or another. */
export class Messenger implements Parcelable, IInterface {
  static readonly CREATOR: ParcelableCreator<Messenger> = {
    createFromParcel(source) {
      const messenger = Messenger.readMessengerOrNullFromParcel(source);
      if (messenger === null) throw wrongWire('a Messenger', null);
      return messenger;
    },
  };

  readonly #binder: IBinder;

  constructor(target: Handler | IBinder) {
    if (isBinder(target)) this.#binder = target;
    else if (target instanceof Handler) this.#binder = MessengerBinder.of(target);
    else throw new IllegalArgumentException(`new Messenger takes a Handler or a binder, not ${describe(target)}.`);
  }

  static writeMessengerOrNullToParcel(messenger: Messenger | null, dest: Parcel): void {
    if (messenger !== null && !(messenger instanceof Messenger)) throw wrongValue('a Messenger or null', messenger);
    dest.writeStrongBinder(messenger === null ? null : messenger.#binder);
  }

  static readMessengerOrNullFromParcel(source: Parcel): Messenger | null {
    const binder = source.readStrongBinder();
    return binder === null ? null : new Messenger(binder);
  }

  /**
   * One-way, and in order. Resolves once the message has left this process and the receiver has room for more;
   * rejects with DeadObjectException if the receiver is known to be dead.
   */
  send(message: Message, options?: CallOptions): Promise<void> {
    if (!(message instanceof Message)) return Promise.reject(notAMessage(message));
    const binder = this.#binder;
    if (binder instanceof MessengerBinder) return binder.deliverLocally(message, options);
    const data = new Parcel();
    data.token = TOKEN;
    try {
      message.writeToParcel(data);
    } catch (error) {
      return Promise.reject(error);
    }
    return binder[SEND](SEND_TRANSACTION, data, options);
  }

  getBinder(): IBinder {
    return this.#binder;
  }

  /** Lets a RemoteCallbackList hold Messengers. */
  asBinder(): IBinder {
    return this.#binder;
  }

  equals(other: unknown): boolean {
    return other instanceof Messenger && other.#binder === this.#binder;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeStrongBinder(this.#binder);
  }
}

registerParcelable('android.os.Messenger', Messenger);
