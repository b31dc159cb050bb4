import { badArgument, checkString } from '../content/checks.ts';
import { checkText, MOST_INBOX_LINES, type NotificationInbox, shorten } from './content.ts';
import type { Notification, NotificationBuilder } from './notification.ts';

/** A list of lines under a notification's text. Users know it as `Notification.InboxStyle`. */
export class InboxStyle {
  #title: string | null = null;
  #summary: string | null = null;
  readonly #lines: string[] = [];
  readonly #builder: NotificationBuilder | undefined;

  /** Given a builder, it becomes that builder's style. */
  constructor(builder?: NotificationBuilder) {
    if (builder !== undefined && typeof builder?.setStyle !== 'function') throw notABuilder(builder);
    this.#builder = builder?.setStyle(this);
  }

  /** Replaces the title where the lines are shown. */
  setBigContentTitle(title: string | null): this {
    this.#title = checkText('The title', title);
    return this;
  }

  setSummaryText(summary: string | null): this {
    this.#summary = checkText('The summary', summary);
    return this;
  }

  /** The first 50 lines are shown. */
  addLine(line: string): this {
    const text = shorten(checkString('The line', line));
    if (this.#lines.length < MOST_INBOX_LINES) this.#lines.push(text);
    return this;
  }

  /** Builds the notification of the builder that the constructor was given. */
  build(): Notification {
    if (this.#builder === undefined) throw notABuilder(undefined);
    return this.#builder.build();
  }

  /** @internal */
  toInbox(): NotificationInbox {
    return { title: this.#title, lines: [...this.#lines], summary: this.#summary };
  }
}

function notABuilder(value: unknown): Error {
  return badArgument("The argument of InboxStyle's constructor", 'a Notification.Builder', value);
}
