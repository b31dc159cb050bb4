import { Notification } from '@nodebinder/client-sdk';
import type { NotificationInbox, NotificationProgress } from '@nodebinder/client-sdk/internal';
import { type Owner, SYSTEM_OWNER } from './owner.ts';
import { plainText } from './plain-text.ts';

/** A notification that is showing. */
export interface Entry {
  readonly key: string;
  readonly owner: Owner;
  readonly tag: string | null;
  readonly id: number;
  notification: Notification;
  channelName: string | null;
  postedAt: number;
  /** The foreground services that show it. While there is one, it stays. */
  readonly services: Set<string>;
}

/** A notification as plain data. No text holds a control character. Times are in milliseconds since 1970. */
export interface NotificationInfo {
  /** What `tap` and `dismiss` take: "package/id", or "package/id/tag". */
  readonly key: string;
  /** Null for one of an outside program, or of the system. */
  readonly packageName: string | null;
  readonly fromSystem: boolean;
  readonly tag: string | null;
  readonly id: number;
  readonly title: string | null;
  readonly text: string | null;
  readonly subText: string | null;
  readonly ticker: string | null;
  readonly icon: string | null;
  /** The channel's name, or its id if the app has not created it. */
  readonly channel: string | null;
  readonly when: number;
  readonly postedAt: number;
  /** From -2, PRIORITY_MIN, to 2, PRIORITY_MAX. */
  readonly priority: number;
  readonly number: number;
  readonly progress: NotificationProgress | null;
  readonly inbox: NotificationInbox | null;
  readonly autoCancel: boolean;
  readonly ongoing: boolean;
  /** A foreground service shows it. */
  readonly foreground: boolean;
  readonly dismissible: boolean;
  readonly hasContentIntent: boolean;
}

export type RemovalReason = 'cancelled' | 'tapped' | 'dismissed' | 'service-ended' | 'force-stop' | 'over-quota';

export function infoOf({
  key,
  owner,
  tag,
  id,
  notification,
  channelName,
  postedAt,
  services,
}: Entry): NotificationInfo {
  const { when, priority, number, progress, inbox, flags } = notification;
  const foreground = services.size > 0;
  return {
    key,
    packageName: owner.packageName,
    fromSystem: owner === SYSTEM_OWNER,
    tag,
    id,
    title: plainText(notification.title),
    text: plainText(notification.text),
    subText: plainText(notification.subText),
    ticker: plainText(notification.tickerText),
    icon: plainText(notification.icon),
    channel: plainText(channelName ?? notification.channelId),
    when,
    postedAt,
    priority,
    number,
    progress: progress && { ...progress },
    inbox: inbox && {
      title: plainText(inbox.title),
      lines: inbox.lines.map((line) => plainText(line)),
      summary: plainText(inbox.summary),
    },
    autoCancel: (flags & Notification.FLAG_AUTO_CANCEL) !== 0,
    ongoing: (flags & Notification.FLAG_ONGOING_EVENT) !== 0,
    foreground,
    dismissible: !foreground && !(flags & (Notification.FLAG_ONGOING_EVENT | Notification.FLAG_NO_CLEAR)),
    hasContentIntent: notification.contentIntent !== null,
  };
}
