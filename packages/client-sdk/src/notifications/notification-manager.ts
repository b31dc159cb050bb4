import type { Scope } from '../components/scope.ts';
import { badArgument, checkInt, checkString, checkStringOrNull } from '../content/checks.ts';
import type { Remote } from '../system/system-interface.ts';
import { LONGEST_TAG } from './content.ts';
import { checkNotification, type Notification } from './notification.ts';
import { NotificationChannel } from './notification-channel.ts';
import { type ChannelSpec, INotificationManager, type NotificationRequests } from './protocol.ts';
import { StatusBarNotification } from './status-bar-notification.ts';

/** An app's own notifications. From `context.getSystemService(Context.NOTIFICATION_SERVICE)`. */
export class NotificationManager {
  static readonly IMPORTANCE_MIN = 1;
  static readonly IMPORTANCE_LOW = 2;
  static readonly IMPORTANCE_DEFAULT = 3;
  static readonly IMPORTANCE_HIGH = 4;
  static readonly IMPORTANCE_MAX = 5;

  readonly #daemon: Remote<NotificationRequests>;

  /** @internal */
  constructor({ system }: Scope) {
    this.#daemon = system.service(INotificationManager);
  }

  /** Posts it, or replaces the one with that tag and id. Resolves to false if the app has 50 already. */
  notify(id: number, notification: Notification): Promise<boolean>;
  notify(tag: string | null, id: number, notification: Notification): Promise<boolean>;
  async notify(...args: unknown[]): Promise<boolean> {
    const [tag, id, notification] = args.length > 2 ? args : [null, ...args];
    return this.#daemon.post(checkTag(tag), checkInt('The id', id), checkNotification(notification));
  }

  /** Does nothing to the notification of a foreground service: that takes `stopForeground`. */
  cancel(id: number): Promise<void>;
  cancel(tag: string | null, id: number): Promise<void>;
  async cancel(...args: unknown[]): Promise<void> {
    const [tag, id] = args.length > 1 ? args : [null, ...args];
    await this.#daemon.cancel(checkTag(tag), checkInt('The id', id));
  }

  async cancelAll(): Promise<void> {
    await this.#daemon.cancelAll();
  }

  async getActiveNotifications(): Promise<StatusBarNotification[]> {
    return (await this.#daemon.getActive()).map((active) => new StatusBarNotification(active));
  }

  /** Channels are optional. Creating one again changes its name and importance for later posts. */
  async createNotificationChannel(channel: NotificationChannel): Promise<void> {
    await this.createNotificationChannels([channel]);
  }

  async createNotificationChannels(channels: readonly NotificationChannel[]): Promise<void> {
    if (!Array.isArray(channels)) throw badArgument('The channels', 'an array', channels);
    await Promise.all(channels.map(specOf).map((spec) => this.#daemon.createChannel(spec)));
  }

  async getNotificationChannel(channelId: string): Promise<NotificationChannel | null> {
    checkString('The channel id', channelId);
    return (await this.getNotificationChannels()).find((channel) => channel.getId() === channelId) ?? null;
  }

  async getNotificationChannels(): Promise<NotificationChannel[]> {
    return (await this.#daemon.getChannels()).map(channelOf);
  }

  /** Cancels its notifications too. Rejects with SecurityException while a foreground service uses it. */
  async deleteNotificationChannel(channelId: string): Promise<void> {
    await this.#daemon.deleteChannel(checkString('The channel id', channelId));
  }
}

function specOf(channel: unknown): ChannelSpec {
  if (!(channel instanceof NotificationChannel)) throw badArgument('The channel', 'a NotificationChannel', channel);
  return {
    id: channel.getId(),
    name: channel.getName(),
    importance: channel.getImportance(),
    description: channel.getDescription(),
  };
}

function channelOf({ id, name, importance, description }: ChannelSpec): NotificationChannel {
  const channel = new NotificationChannel(id, name, importance);
  channel.setDescription(description);
  return channel;
}

function checkTag(value: unknown): string | null {
  const tag = checkStringOrNull('The tag', value);
  if (tag === null || tag.length <= LONGEST_TAG) return tag;
  throw badArgument('The tag', `at most ${LONGEST_TAG} characters long`, tag);
}
