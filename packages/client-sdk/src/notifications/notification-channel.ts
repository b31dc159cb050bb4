import { badArgument, checkString, fromParcel, present } from '../content/checks.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { checkText, LONGEST_TAG, shorten } from './content.ts';

/** A kind of notification. Its importance takes the place of the priority of each notification that names it. */
export class NotificationChannel implements Parcelable {
  static readonly CREATOR: ParcelableCreator<NotificationChannel> = {
    createFromParcel(source) {
      const id = present("a channel's id", source.readString());
      const name = present("a channel's name", source.readString());
      return fromParcel('NotificationChannel', () => new NotificationChannel(id, name, source.readInt()));
    },
  };

  readonly #id: string;
  readonly #name: string;
  readonly #importance: number;
  #description: string | null = null;

  constructor(id: string, name: string, importance: number) {
    if (checkString('The channel id', id) === '' || id.length > LONGEST_TAG) {
      throw badArgument('The channel id', `1 to ${LONGEST_TAG} characters long`, id);
    }
    if (!Number.isInteger(importance) || importance < 1 || importance > 5) {
      throw badArgument('The importance', 'one of NotificationManager.IMPORTANCE_MIN (1) to _MAX (5)', importance);
    }
    this.#id = id;
    this.#name = shorten(checkString('The name', name));
    this.#importance = importance;
  }

  getId(): string {
    return this.#id;
  }

  getName(): string {
    return this.#name;
  }

  getImportance(): number {
    return this.#importance;
  }

  setDescription(description: string | null): void {
    this.#description = checkText('The description', description);
  }

  getDescription(): string | null {
    return this.#description;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeString(this.#id);
    dest.writeString(this.#name);
    dest.writeInt(this.#importance);
  }
}

registerParcelable('android.app.NotificationChannel', NotificationChannel);
