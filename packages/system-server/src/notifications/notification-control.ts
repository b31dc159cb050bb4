import { IllegalStateException, NoSuchElementException, Notification } from '@nodebinder/client-sdk';
import type { Daemon } from '../server/daemon.ts';
import { type Entry, infoOf, type NotificationInfo } from './notification-info.ts';
import { OUTSIDE_OWNER } from './owner.ts';

/** What the person who watches the system can do with notifications. */
export interface NotificationControl {
  /** Those of foreground services first, then by priority, then the newest first. */
  list(): NotificationInfo[];
  /** Sends its content intent, and removes it if it is auto-cancel. Resolves to whether an intent was sent. */
  tap(key: string): Promise<boolean>;
  /** Rejects with IllegalStateException if it is not `dismissible`. */
  dismiss(key: string): Promise<void>;
  /** Dismisses all that can be, and resolves to their number. */
  dismissAll(): Promise<number>;
}

/** @internal */
export function controlNotifications(daemon: Daemon): NotificationControl {
  const { shade } = daemon.notifications;

  function find(key: string): Entry {
    daemon.checkOpen();
    const entry = shade.find(key);
    if (entry !== undefined) return entry;
    throw new NoSuchElementException(
      `No notification has the key ${JSON.stringify(key)}. List them to see which are showing.`,
    );
  }

  async function dismiss(entry: Entry): Promise<void> {
    const { deleteIntent } = entry.notification;
    shade.remove(entry, 'dismissed');
    if (deleteIntent === null) return;
    // The notification is gone whatever becomes of this, so a failure is the app's news and not the user's.
    await daemon.pendingIntents.send(deleteIntent).catch((error: Error) => {
      daemon.log.warn('Notification', `The delete intent of ${entry.key} was not sent. ${error.message}`);
    });
  }

  return {
    list: () => shade.list(),

    async tap(key) {
      const entry = find(key);
      const { notification } = entry;
      const { contentIntent, flags } = notification;
      const wasSent = contentIntent !== null && (await daemon.pendingIntents.send(contentIntent));
      if (contentIntent !== null && !wasSent) daemon.log.warn('Notification', `The intent of ${key} is cancelled.`);
      if (flags & Notification.FLAG_AUTO_CANCEL && entry.notification === notification) shade.remove(entry, 'tapped');
      return wasSent;
    },

    async dismiss(key) {
      const entry = find(key);
      if (infoOf(entry).dismissible) return dismiss(entry);
      const [service] = entry.services;
      const why = service ? `the foreground service ${service} shows it` : 'it is ongoing';
      const remedy = entry.owner === OUTSIDE_OWNER ? 'cancel it from an outside program' : 'force-stop the app';
      throw new IllegalStateException(`${key} cannot be dismissed: ${why}. To be rid of it, ${remedy}.`);
    },

    async dismissAll() {
      daemon.checkOpen();
      const entries = shade.all().filter((entry) => infoOf(entry).dismissible);
      await Promise.all(entries.map(dismiss));
      return entries.length;
    },
  };
}
