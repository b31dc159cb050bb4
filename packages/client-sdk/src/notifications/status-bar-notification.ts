import type { Notification } from './notification.ts';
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

  getNotification(): Notification {
    return this.#active.notification;
  }
}
