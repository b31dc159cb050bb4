import { Bundle } from '../content/bundle.ts';
import { IllegalStateException, RuntimeException } from '../errors/exceptions.ts';
import { encodeInt } from '../parcel/encode.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { within, wrongValue } from '../parcel/value-errors.ts';
import { Handler } from './handler.ts';
import { Messenger } from './messenger.ts';

/** May be async: its Handler waits for it. */
export type Runnable = () => unknown;

export class Message implements Parcelable {
  static readonly CREATOR: ParcelableCreator<Message> = {
    createFromParcel(source) {
      const message = new Message();
      message.what = source.readInt();
      message.arg1 = source.readInt();
      message.arg2 = source.readInt();
      message.obj = source.readValue();
      message.data = source.readTypedObject(Bundle.CREATOR);
      message.replyTo = Messenger.readMessengerOrNullFromParcel(source);
      return message;
    },
  };

  what = 0;
  arg1 = 0;
  arg2 = 0;
  /** Across processes, any value that a parcel can hold. */
  obj: unknown = null;
  replyTo: Messenger | null = null;
  /** Set on receipt by a Messenger, whatever the sender wrote; otherwise -1. */
  sendingUid = -1;
  /** @internal */
  data: Bundle | null = null;
  /** @internal */
  target: Handler | null = null;
  /** @internal */
  callback: Runnable | null = null;
  /** @internal */
  when = 0;
  /** @internal Queued, or being handled. */
  inUse = false;

  static obtain(original: Message): Message;
  static obtain(handler: Handler | null, callback: Runnable): Message;
  static obtain(handler?: Handler | null, what?: number, obj?: unknown): Message;
  static obtain(handler: Handler | null, what: number, arg1: number, arg2: number, obj?: unknown): Message;
  static obtain(
    source: Message | Handler | null = null,
    what: number | Runnable = 0,
    objOrArg1: unknown = null,
    arg2?: number,
    obj: unknown = null,
  ): Message {
    const message = new Message();
    if (source instanceof Message) {
      message.copyFrom(source);
      message.target = source.target;
      message.callback = source.callback;
      return message;
    }
    message.setTarget(source);
    if (typeof what === 'function') message.callback = what;
    else message.what = what;
    if (arg2 === undefined) {
      message.obj = objOrArg1;
    } else {
      message.arg1 = objOrArg1 as number;
      message.arg2 = arg2;
      message.obj = obj;
    }
    return message;
  }

  /** Copies the contents, and not the target or the callback. */
  copyFrom(other: Message): void {
    this.what = other.what;
    this.arg1 = other.arg1;
    this.arg2 = other.arg2;
    this.obj = other.obj;
    this.replyTo = other.replyTo;
    this.sendingUid = other.sendingUid;
    this.data = other.data?.clone() ?? null;
  }

  /** Makes an empty Bundle if there is none. */
  getData(): Bundle {
    this.data ??= new Bundle();
    return this.data;
  }

  peekData(): Bundle | null {
    return this.data;
  }

  setData(data: Bundle | null): void {
    if (data !== null && !(data instanceof Bundle)) throw within(wrongValue('a Bundle or null', data), '.data');
    this.data = data;
  }

  getTarget(): Handler | null {
    return this.target;
  }

  setTarget(target: Handler | null): void {
    if (target !== null && !(target instanceof Handler))
      throw within(wrongValue('a Handler or null', target), '.target');
    this.target = target;
  }

  getCallback(): Runnable | null {
    return this.callback;
  }

  getWhen(): number {
    return this.when;
  }

  sendToTarget(): void {
    if (this.target === null) throw new IllegalStateException('This message has no target. Obtain it from a Handler.');
    this.target.sendMessage(this);
  }

  /** Empties the message. Optional: messages are not pooled. */
  recycle(): void {
    if (this.inUse) throw new IllegalStateException('This message cannot be recycled: it is queued or being handled.');
    Object.assign(this, new Message());
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    if (this.callback !== null) throw new RuntimeException('A message with a callback cannot leave its thread.');
    let field = '.what';
    try {
      dest.values.push(encodeInt(this.what));
      field = '.arg1';
      dest.values.push(encodeInt(this.arg1));
      field = '.arg2';
      dest.values.push(encodeInt(this.arg2));
      field = '.obj';
      dest.writeValue(this.obj);
      field = '.data';
      dest.writeTypedObject(this.data);
      field = '.replyTo';
      Messenger.writeMessengerOrNullToParcel(this.replyTo, dest);
    } catch (error) {
      throw within(error, field);
    }
  }
}

registerParcelable('android.os.Message', Message);
