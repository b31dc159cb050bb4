import { badArgument, checkBoolean, checkInt, checkString, fromParcel, present } from '../content/checks.ts';
import type { PackageContext } from '../content/component-name.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { PendingIntent } from '../pending/pending-intent.ts';
import {
  checkPriority,
  checkProgress,
  checkText,
  checkTime,
  LONGEST_TEXT,
  MOST_INBOX_LINES,
  type NotificationInbox,
  type NotificationProgress,
  shorten,
} from './content.ts';
import { InboxStyle } from './inbox-style.ts';

const TEXTS = ['title', 'text', 'subText', 'tickerText', 'icon', 'channelId'] as const;
const INTENTS = ['contentIntent', 'deleteIntent'] as const;

/** Users know it as `Notification.Builder`. It can be used again: each `build` gives a notification of its own. */
export class NotificationBuilder {
  readonly #draft = new Notification();
  #style: InboxStyle | null = null;

  /** The context is taken for the sake of Android's signature. */
  constructor(_context?: PackageContext, channelId: string | null = null) {
    this.setChannelId(channelId);
  }

  setChannelId(channelId: string | null): this {
    return this.#set('channelId', checkText('The channel id', channelId));
  }

  setContentTitle(title: string | null): this {
    return this.#set('title', checkText('The title', title));
  }

  setContentText(text: string | null): this {
    return this.#set('text', checkText('The text', text));
  }

  setSubText(text: string | null): this {
    return this.#set('subText', checkText('The sub-text', text));
  }

  setTicker(text: string | null): this {
    return this.#set('tickerText', checkText('The ticker', text));
  }

  /** A name or an emoji, for whatever shows the notification. A resource id becomes its digits. */
  setSmallIcon(icon: string | number | null): this {
    return this.#set('icon', checkText('The icon', Number.isInteger(icon) ? String(icon) : icon));
  }

  setWhen(time: number | bigint | Date): this {
    return this.#set('when', checkTime(time));
  }

  setPriority(priority: number): this {
    return this.#set('priority', checkPriority(priority));
  }

  /** How many items the notification stands for. */
  setNumber(number: number): this {
    return this.#set('number', checkInt('The number', number));
  }

  /** `setProgress(0, 0, false)` takes the bar away. */
  setProgress(max: number, progress: number, indeterminate = false): this {
    return this.#set('progress', checkProgress(max, progress, indeterminate));
  }

  /** Whether a tap removes it. */
  setAutoCancel(autoCancel: boolean): this {
    return this.#setFlag(Notification.FLAG_AUTO_CANCEL, checkBoolean('autoCancel', autoCancel));
  }

  /** An ongoing notification cannot be dismissed. */
  setOngoing(ongoing: boolean): this {
    return this.#setFlag(Notification.FLAG_ONGOING_EVENT, checkBoolean('ongoing', ongoing));
  }

  /** What a tap sends. */
  setContentIntent(intent: PendingIntent | null): this {
    return this.#set('contentIntent', checkPendingIntent('The content intent', intent));
  }

  /** What is sent when the notification is dismissed. */
  setDeleteIntent(intent: PendingIntent | null): this {
    return this.#set('deleteIntent', checkPendingIntent('The delete intent', intent));
  }

  setStyle(style: InboxStyle | null): this {
    if (style !== null && !(style instanceof InboxStyle)) {
      throw badArgument('The style', 'a Notification.InboxStyle or null', style);
    }
    this.#style = style;
    return this;
  }

  build(): Notification {
    return Object.assign(this.#draft.clone(), { inbox: this.#style?.toInbox() ?? null });
  }

  #set<Field extends keyof Notification>(field: Field, value: Notification[Field]): this {
    this.#draft[field] = value;
    return this;
  }

  #setFlag(flag: number, isSet: boolean): this {
    return this.#set('flags', isSet ? this.#draft.flags | flag : this.#draft.flags & ~flag);
  }
}

/** A message that stays in view until it is cancelled or dismissed. Make one with `Notification.Builder`. */
export class Notification implements Parcelable {
  static readonly PRIORITY_MIN = -2;
  static readonly PRIORITY_LOW = -1;
  static readonly PRIORITY_DEFAULT = 0;
  static readonly PRIORITY_HIGH = 1;
  static readonly PRIORITY_MAX = 2;

  static readonly FLAG_ONGOING_EVENT = 0x2;
  static readonly FLAG_AUTO_CANCEL = 0x10;
  static readonly FLAG_NO_CLEAR = 0x20;
  /** Only the system sets it. */
  static readonly FLAG_FOREGROUND_SERVICE = 0x40;

  static readonly Builder: typeof NotificationBuilder = NotificationBuilder;
  static readonly InboxStyle: typeof InboxStyle = InboxStyle;

  static readonly CREATOR: ParcelableCreator<Notification> = {
    createFromParcel: (source) => fromParcel('Notification', () => read(source)),
  };

  title: string | null = null;
  text: string | null = null;
  subText: string | null = null;
  tickerText: string | null = null;
  icon: string | null = null;
  channelId: string | null = null;
  /** Milliseconds since 1970. */
  when: number = Date.now();
  priority: number = Notification.PRIORITY_DEFAULT;
  number = 0;
  flags = 0;
  progress: NotificationProgress | null = null;
  inbox: NotificationInbox | null = null;
  contentIntent: PendingIntent | null = null;
  deleteIntent: PendingIntent | null = null;

  getChannelId(): string | null {
    return this.channelId;
  }

  clone(): Notification {
    return Object.assign(new Notification(), this);
  }

  /** Checks the fields again, since they may have been assigned. */
  writeToParcel(dest: Parcel, _flags?: number): void {
    const { progress, inbox } = this;
    for (const field of TEXTS) dest.writeString(checkText(field, this[field]));
    dest.writeDouble(checkTime(this.when));
    dest.writeInt(checkPriority(this.priority));
    dest.writeInt(checkInt('number', this.number));
    dest.writeInt(checkInt('flags', this.flags));
    dest.writeDouble(progress?.max ?? 0);
    dest.writeDouble(progress?.value ?? 0);
    dest.writeBoolean(progress?.indeterminate ?? false);
    dest.writeString(checkText('inbox.title', inbox?.title ?? null));
    dest.writeString(checkText('inbox.summary', inbox?.summary ?? null));
    dest.writeStringArray(
      inbox?.lines.slice(0, MOST_INBOX_LINES).map((line) => shorten(checkString('A line', line))) ?? null,
    );
    for (const field of INTENTS) dest.writeTypedObject(checkPendingIntent(field, this[field]));
  }
}

export declare namespace Notification {
  type Builder = NotificationBuilder;
  type InboxStyle = InstanceType<typeof InboxStyle>;
}

registerParcelable('android.app.Notification', Notification);

function read(source: Parcel): Notification {
  const notification = new Notification();
  for (const field of TEXTS) notification[field] = withinLimit(source.readString());
  notification.when = checkTime(source.readDouble());
  notification.priority = checkPriority(source.readInt());
  notification.number = source.readInt();
  notification.flags = source.readInt();
  notification.progress = checkProgress(source.readDouble(), source.readDouble(), source.readBoolean());
  const [title, summary] = [withinLimit(source.readString()), withinLimit(source.readString())];
  const lines = source.createStringArray()?.map((line) => present('a line', withinLimit(line)));
  if (lines && lines.length > MOST_INBOX_LINES) {
    throw badArgument('The number of lines', `at most ${MOST_INBOX_LINES}`, lines.length);
  }
  notification.inbox = lines ? { title, lines, summary } : null;
  for (const field of INTENTS) notification[field] = source.readTypedObject(PendingIntent.CREATOR);
  return notification;
}

/** Refused and not cut, because a slice of a string keeps the whole of it in memory. */
function withinLimit(text: string | null): string | null {
  if (text === null || text.length <= LONGEST_TEXT) return text;
  throw badArgument('The length of a text', `at most ${LONGEST_TEXT}`, text.length);
}

function checkPendingIntent(name: string, value: unknown): PendingIntent | null {
  if (value === null || value instanceof PendingIntent) return value;
  throw badArgument(name, 'a PendingIntent (await the call that makes it) or null', value);
}

export function checkNotification(value: unknown): Notification {
  if (value instanceof Notification) return value;
  const expected = value instanceof NotificationBuilder ? "the result of the Builder's build()" : 'a Notification';
  throw badArgument('The notification', expected, value);
}
