import { IllegalStateException, type Notification, NotificationManager } from '@nodebinder/client-sdk';
import type { ChannelSpec } from '@nodebinder/client-sdk/internal';
import type { Entry } from './notification-info.ts';
import type { Owner } from './owner.ts';

const MOST_CHANNELS = 100;

/** The channels that each app has created. They last until it is uninstalled, or the daemon ends. */
export class Channels {
  readonly #byOwner = new Map<string, Map<string | null, ChannelSpec>>();

  create(owner: Owner, channel: ChannelSpec): void {
    const channels = this.#byOwner.get(owner.name) ?? new Map<string | null, ChannelSpec>();
    if (channels.size >= MOST_CHANNELS && !channels.has(channel.id)) {
      throw new IllegalStateException(`An app may have ${MOST_CHANNELS} notification channels. Delete one first.`);
    }
    this.#byOwner.set(owner.name, channels.set(channel.id, channel));
  }

  ownedBy(owner: Owner): ChannelSpec[] {
    return [...(this.#byOwner.get(owner.name)?.values() ?? [])];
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
