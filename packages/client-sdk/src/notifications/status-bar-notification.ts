import { Notification } from './notification.ts';
import type { ActiveNotification } from './protocol.ts';

/** A notification that is showing, with what it was posted under. */
export class StatusBarNotification {
  readonly #active: ActiveNotification;

  /** @internal */
  constructor(active: ActiveNotification) {
    this.#active = active;
  }

  /** What the server's `tap` and `dismiss` take. */
  getKey(): string {
    return this.#active.key;
  }

  /** Null for an outside program. */
  getPackageName(): string | null {
    return this.#active.packageName;
  }

  getTag(): string | null {
    return this.#active.tag;
  }

  getId(): number {
    return this.#active.id;
  }

  getPostTime(): number {
    return this.#active.postedAt;
  }

  isOngoing(): boolean {
    return (this.#active.notification.flags & Notification.FLAG_ONGOING_EVENT) !== 0;
  }

  /** Whether it can be dismissed. */
  isClearable(): boolean {
    const { FLAG_ONGOING_EVENT, FLAG_NO_CLEAR, FLAG_FOREGROUND_SERVICE } = Notification;
    return (this.#active.notification.flags & (FLAG_ONGOING_EVENT | FLAG_NO_CLEAR | FLAG_FOREGROUND_SERVICE)) === 0;
  }

  getNotification(): Notification {
    return this.#active.notification;
  }
}
