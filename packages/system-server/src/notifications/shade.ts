import { Notification } from '@nodebinder/client-sdk';
import type { Clock } from '../lifecycle/index.ts';
import type { Announce } from '../server/events.ts';
import { Channels } from './channels.ts';
import { type Entry, infoOf, type NotificationInfo, type RemovalReason } from './notification-info.ts';
import { keyOf, type Owner, SYSTEM_OWNER } from './owner.ts';
import { UpdatePacer } from './update-pacer.ts';

export const MOST_NOTIFICATIONS = 50;

/** The notifications that are showing. A change counts at once; only the events about it are paced. */
export class Shade {
  readonly channels = new Channels();
  readonly #clock: Clock;
  readonly #announce: Announce;
  readonly #entries = new Map<string, Entry>();
  readonly #pacers = new Map<string, UpdatePacer<Entry>>();

  constructor(clock: Clock, announce: Announce) {
    this.#clock = clock;
    this.#announce = announce;
  }

  /** In the order in which they were first posted. */
  all(): Entry[] {
    return [...this.#entries.values()];
  }

  list(): NotificationInfo[] {
    return this.all().reverse().map(infoOf).sort(byProminence);
  }

  ownedBy({ name }: Owner): Entry[] {
    return this.all().filter(({ owner }) => owner.name === name);
  }

  find(key: string): Entry | undefined {
    return this.#entries.get(key);
  }

  /** `service` is the foreground service that shows it from now on. Returns false if the quota is full (F13). */
  post(owner: Owner, tag: string | null, id: number, posted: Notification, service?: string): boolean {
    const key = keyOf(owner, tag, id);
    const existing = this.find(key);
    const counts = !existing && service === undefined && owner !== SYSTEM_OWNER;
    if (counts && this.#countOrdinary(owner) >= MOST_NOTIFICATIONS) return false;

    const content = { ...this.channels.apply(owner, posted), postedAt: Date.now() };
    const isUrgent =
      !existing || (service !== undefined && existing.services.size === 0) || completes(existing, posted);
    const entry = Object.assign(existing ?? { key, owner, tag, id, services: new Set<string>() }, content);
    this.#entries.set(key, entry);
    if (service !== undefined) entry.services.add(service);
    if (isUrgent) this.#show(entry, existing !== undefined);
    else this.#pacerOf(owner).update(entry);
    if (entry.services.size > 0) this.#reviewNotice(owner);
    return true;
  }

  /** The service has left the foreground. With a `reason` its notification goes, unless another service shows it (F7). */
  release(key: string, service: string, reason: RemovalReason | null): void {
    const entry = this.find(key);
    if (entry === undefined) return;
    const wasShowing = entry.services.delete(service);
    if (entry.services.size > 0) return;
    if (reason !== null) this.remove(entry, reason);
    // Or detaching one after another would get round the quota.
    else if (this.#countOrdinary(entry.owner) > MOST_NOTIFICATIONS) this.remove(entry, 'over-quota');
    else if (wasShowing) this.#show(entry, true);
    this.#reviewNotice(entry.owner);
  }

  /** Does nothing to the notification of a foreground service (F12). */
  remove(entry: Entry, reason: RemovalReason): void {
    if (entry.services.size > 0 || this.find(entry.key) !== entry) return;
    this.#entries.delete(entry.key);
    if (this.#pacerOf(entry.owner).withdraw(entry)) this.#show(entry, true);
    this.#announce('notification-removed', { notification: infoOf(entry), reason });
  }

  /** Removes all that the owner has, in the foreground or not. */
  clear(owner: Owner, reason: RemovalReason): void {
    for (const entry of this.ownedBy(owner)) {
      entry.services.clear();
      this.remove(entry, reason);
    }
    this.#pacers.delete(owner.name);
    this.#reviewNotice(owner);
  }

  /** Shows the updates that are waiting, and so leaves no timer. */
  flush(): void {
    for (const entry of this.all()) if (this.#pacerOf(entry.owner).withdraw(entry)) this.#show(entry, true);
  }

  #countOrdinary(owner: Owner): number {
    return this.ownedBy(owner).filter(({ services }) => services.size === 0).length;
  }

  #show(entry: Entry, isUpdate: boolean): void {
    this.#pacerOf(entry.owner).withdraw(entry);
    this.#announce('notification-posted', { notification: infoOf(entry), isUpdate });
  }

  #pacerOf({ name }: Owner): UpdatePacer<Entry> {
    const pacer = this.#pacers.get(name) ?? new UpdatePacer<Entry>(this.#clock, (entry) => this.#show(entry, true));
    this.#pacers.set(name, pacer);
    return pacer;
  }

  /** An app may not run in the foreground behind a notification that is too quiet to be seen. */
  #reviewNotice(app: Owner): void {
    const isHiding = this.ownedBy(app).some(
      ({ services, notification }) => services.size > 0 && notification.priority < Notification.PRIORITY_LOW,
    );
    const notice = this.find(keyOf(SYSTEM_OWNER, app.name, 1));
    if (isHiding && !notice) this.post(SYSTEM_OWNER, app.name, 1, noticeAbout(app));
    if (!isHiding && notice) this.remove(notice, 'cancelled');
  }
}

function byProminence(a: NotificationInfo, b: NotificationInfo): number {
  return Number(b.foreground) - Number(a.foreground) || b.priority - a.priority;
}

function completes(before: Entry, after: Notification): boolean {
  return !isComplete(before.notification) && isComplete(after);
}

function isComplete({ progress }: Notification): boolean {
  return progress === null || (!progress.indeterminate && progress.value === progress.max);
}

function noticeAbout({ name }: Owner): Notification {
  return new Notification.Builder()
    .setContentTitle(`${name} is running in the background`)
    .setContentText('It has a foreground service whose own notification is easy to miss.')
    .setPriority(Notification.PRIORITY_LOW)
    .setOngoing(true)
    .build();
}
