import { IllegalStateException, type Notification, NotificationManager } from '@nodebinder/client-sdk';
import type { Entry } from './notification-info.ts';
import type { Owner } from './owner.ts';

const MOST_CHANNELS = 100;

interface Channel {
  readonly name: string;
  readonly importance: number;
}

/** The channels that each app has created. They last until it is uninstalled, or the daemon ends. */
export class Channels {
  readonly #byOwner = new Map<string, Map<string | null, Channel>>();

  create(owner: Owner, id: string, channel: Channel): void {
    const channels = this.#byOwner.get(owner.name) ?? new Map<string | null, Channel>();
    if (channels.size >= MOST_CHANNELS && !channels.has(id)) {
      throw new IllegalStateException(`An app may have ${MOST_CHANNELS} notification channels. Delete one first.`);
    }
    this.#byOwner.set(owner.name, channels.set(id, channel));
  }

  delete(owner: Owner, id: string): void {
    this.#byOwner.get(owner.name)?.delete(id);
  }

  clear(owner: Owner): void {
    this.#byOwner.delete(owner.name);
  }

  /** The notification as its channel has it shown. */
  apply(owner: Owner, posted: Notification): Pick<Entry, 'notification' | 'channelName'> {
    const channel = this.#byOwner.get(owner.name)?.get(posted.channelId);
    if (channel === undefined) return { notification: posted, channelName: null };
    const priority = channel.importance - NotificationManager.IMPORTANCE_DEFAULT;
    return { notification: Object.assign(posted.clone(), { priority }), channelName: channel.name };
  }
}
