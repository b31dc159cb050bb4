import { type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { BaseBundle, isPersistableLeaf } from './base-bundle.ts';
import { badArgument, checkString } from './checks.ts';

const PERSISTABLE = 'a boolean, number, 64-bit bigint or string, an array of one of those, or a PersistableBundle';

const isPersistableBundle = (value: unknown): boolean => value instanceof PersistableBundle;

/** A bundle of values that keep their meaning on disk: no binders, no other classes. */
export class PersistableBundle extends BaseBundle {
  static readonly CREATOR: ParcelableCreator<PersistableBundle> = {
    createFromParcel: (source) => new PersistableBundle().readEntries(source),
  };

  override put(key: string, value: unknown): this {
    if (!isPersistableLeaf(value) && !isPersistableBundle(value)) {
      throw badArgument(`In a PersistableBundle, "${checkString('The key', key)}"`, PERSISTABLE, value);
    }
    return super.put(key, value);
  }

  /** A shallow copy. */
  clone(): PersistableBundle {
    return new PersistableBundle(this);
  }

  putPersistableBundle(key: string, value: PersistableBundle | null): this {
    return this.putNullable(key, value, isPersistableBundle, 'a PersistableBundle');
  }

  getPersistableBundle(key: string): PersistableBundle | null {
    return this.getTyped(key, isPersistableBundle, null);
  }
}

registerParcelable('android.os.PersistableBundle', PersistableBundle);
