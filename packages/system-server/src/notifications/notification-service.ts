import { Notification, SecurityException } from '@nodebinder/client-sdk';
import {
  type ActiveNotification,
  INotificationManager,
  LONGEST_TAG,
  LONGEST_TEXT,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { FIRST_ISOLATED_UID } from '../packages/access.ts';
import type { Party } from '../parties/party.ts';
import { checkedInterface, type Offer } from '../parties/requests.ts';
import { pendingIntentSchema } from '../pending/pending-record.ts';
import { realClock } from '../server/clock.ts';
import type { Core, SystemService } from '../server/core.ts';
import type { Entry } from './notification-info.ts';
import { keyOf, type Owner, ownerOf } from './owner.ts';
import { plainText } from './plain-text.ts';
import { MOST_NOTIFICATIONS, Shade } from './shade.ts';

export const notificationSchema = z
  .instanceof(Notification)
  .refine(
    ({ contentIntent, deleteIntent }) =>
      [contentIntent, deleteIntent].every((intent) => intent === null || pendingIntentSchema.safeParse(intent).success),
    'its intents must be PendingIntents that this system_server made',
  );

/** A tag is part of a key, which is printed and typed, so it is refused where other text is mended. */
const tagSchema = z
  .string()
  .max(LONGEST_TAG)
  .refine((tag) => plainText(tag) === tag, 'a tag may not hold control characters')
  .nullable();

const channelSchema = z.object({
  id: z.string().min(1).max(LONGEST_TAG),
  name: z.string().max(LONGEST_TEXT),
  importance: z.int().min(1).max(5),
  description: z.string().max(LONGEST_TEXT).nullable(),
});

const offerNotificationManager = checkedInterface(INotificationManager, {
  post: z.tuple([tagSchema, z.int32(), notificationSchema]),
  cancel: z.tuple([tagSchema, z.int32()]),
  cancelAll: z.tuple([]),
  getActive: z.tuple([]),
  createChannel: z.tuple([channelSchema]),
  deleteChannel: z.tuple([z.string()]),
  getChannels: z.tuple([]),
});

/** Takes apps' requests to the shade. The owner is always the caller, so no app reaches another's notifications. */
export class NotificationService implements SystemService {
  readonly shade: Shade;
  readonly #core: Core;

  constructor(core: Core) {
    this.#core = core;
    this.shade = new Shade(realClock, (type, data) => core.announce(type, data));
  }

  offersFor(party: Party): Offer[] {
    const { shade } = this;
    const cancel = (entry: Entry | undefined): void => entry && shade.remove(entry, 'cancelled');
    const offer = offerNotificationManager({
      post: (tag, id, notification) => this.#post(party, tag, id, notification),
      cancel: (tag, id) => cancel(shade.find(keyOf(ownerFor(party), tag, id))),
      cancelAll: () => shade.ownedBy(ownerFor(party)).forEach(cancel),
      getActive: () => shade.ownedBy(ownerFor(party)).map(asActive),
      createChannel: (channel) => shade.channels.create(ownerFor(party), channel),
      deleteChannel: (id) => this.#deleteChannel(ownerFor(party), id),
      getChannels: () => shade.channels.ownedBy(ownerFor(party)),
    });
    return [offer];
  }

  onForceStop(packageName: string): void {
    this.shade.clear(ownerOf({ packageName }), 'force-stop');
  }

  onUninstalled(packageName: string): void {
    this.shade.channels.clear(ownerOf({ packageName }));
  }

  onClose(): void {
    this.shade.flush();
  }

  #post(party: Party, tag: string | null, id: number, notification: Notification): boolean {
    const owner = ownerFor(party);
    if (this.shade.post(owner, tag, id, notification)) return true;
    const why = `its app has ${MOST_NOTIFICATIONS} notifications already. Cancel some, or update one by its id.`;
    this.#core.log.warn('Notification', `Dropped ${keyOf(owner, tag, id)}: ${why}`);
    return false;
  }

  #deleteChannel(owner: Owner, id: string): void {
    const entries = this.shade.ownedBy(owner).filter(({ notification }) => notification.channelId === id);
    const [user] = entries.flatMap(({ services }) => [...services]);
    if (user !== undefined) {
      throw new SecurityException(`The foreground service ${user} uses this channel. Call stopForeground first.`);
    }
    this.shade.channels.delete(owner, id);
    for (const entry of entries) this.shade.remove(entry, 'cancelled');
  }
}

function ownerFor({ caller }: Party): Owner {
  if (caller.uid < FIRST_ISOLATED_UID) return ownerOf(caller);
  throw new SecurityException('An isolated process has no access to notifications. Let its client post them.');
}

function asActive({ key, owner, tag, id, postedAt, notification, services }: Entry): ActiveNotification {
  const { FLAG_FOREGROUND_SERVICE } = Notification;
  const flags = (notification.flags & ~FLAG_FOREGROUND_SERVICE) | (services.size > 0 ? FLAG_FOREGROUND_SERVICE : 0);
  const { packageName } = owner;
  return { key, packageName, tag, id, postedAt, notification: Object.assign(notification.clone(), { flags }) };
}
