import { type IBinder, isBinder } from '../binder/ibinder.ts';
import { OpaqueParcelable } from '../parcel/nested.ts';
import { isParcelable, type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { arrayOf, BaseBundle } from './base-bundle.ts';
import { isInt } from './checks.ts';

const isBytes = (value: unknown): boolean => value instanceof Uint8Array;
const isBundle = (value: unknown): boolean => value instanceof Bundle;
const isAnyParcelable = (value: unknown): boolean => isParcelable(value) || value instanceof OpaqueParcelable;

/** Holds any value that a parcel can, binders included. */
export class Bundle extends BaseBundle {
  static readonly CREATOR: ParcelableCreator<Bundle> = {
    createFromParcel: (source) => new Bundle().readEntries(source),
  };

  /** A shallow copy. */
  clone(): Bundle {
    return new Bundle(this);
  }

  putByte(key: string, value: number): this {
    return this.putTyped(key, value, (byte) => isInt(byte, 8), 'an integer from -128 to 127');
  }

  getByte(key: string, defaultValue = 0): number {
    return this.getTyped(key, (byte) => isInt(byte, 8), defaultValue);
  }

  putShort(key: string, value: number): this {
    return this.putTyped(key, value, (short) => isInt(short, 16), 'a 16-bit integer');
  }

  getShort(key: string, defaultValue = 0): number {
    return this.getTyped(key, (short) => isInt(short, 16), defaultValue);
  }

  /** The number is not rounded to 32 bits. */
  putFloat(key: string, value: number): this {
    return this.putDouble(key, value);
  }

  getFloat(key: string, defaultValue = 0): number {
    return this.getDouble(key, defaultValue);
  }

  putCharSequence(key: string, value: string | null): this {
    return this.putString(key, value);
  }

  getCharSequence(key: string, defaultValue: string | null = null): string | null {
    return this.getString(key, defaultValue);
  }

  putFloatArray(key: string, value: readonly number[] | null): this {
    return this.putDoubleArray(key, value);
  }

  getFloatArray(key: string): number[] | null {
    return this.getDoubleArray(key);
  }

  putIntegerArrayList(key: string, value: readonly number[] | null): this {
    return this.putIntArray(key, value);
  }

  getIntegerArrayList(key: string): number[] | null {
    return this.getIntArray(key);
  }

  putByteArray(key: string, value: Uint8Array | null): this {
    return this.putNullable(key, value, isBytes, 'a Uint8Array');
  }

  getByteArray(key: string): Uint8Array | null {
    return this.getTyped(key, isBytes, null);
  }

  putStringArrayList(key: string, value: readonly (string | null)[] | null): this {
    return this.putStringArray(key, value);
  }

  getStringArrayList(key: string): (string | null)[] | null {
    return this.getStringArray(key);
  }

  putBundle(key: string, value: Bundle | null): this {
    return this.putNullable(key, value, isBundle, 'a Bundle');
  }

  getBundle(key: string): Bundle | null {
    return this.getTyped(key, isBundle, null);
  }

  putBinder(key: string, value: IBinder | null): this {
    return this.putNullable(key, value, isBinder, 'a binder');
  }

  getBinder(key: string): IBinder | null {
    return this.getTyped(key, isBinder, null);
  }

  putParcelable(key: string, value: Parcelable | OpaqueParcelable | null): this {
    return this.putNullable(key, value, isAnyParcelable, 'a Parcelable');
  }

  /** With a `type`, gives null for an instance of any other class. */
  getParcelable<T = Parcelable>(key: string, type?: { readonly prototype: T }): T | null {
    return this.getTyped(key, instanceTest(type), null);
  }

  putParcelableArray(key: string, value: readonly (Parcelable | OpaqueParcelable)[] | null): this {
    return this.putNullable(key, value, arrayOf(isAnyParcelable), 'an array of Parcelables');
  }

  getParcelableArray<T = Parcelable>(key: string, type?: { readonly prototype: T }): T[] | null {
    return this.getTyped(key, arrayOf(instanceTest(type)), null);
  }

  putParcelableArrayList(key: string, value: readonly (Parcelable | OpaqueParcelable)[] | null): this {
    return this.putParcelableArray(key, value);
  }

  getParcelableArrayList<T = Parcelable>(key: string, type?: { readonly prototype: T }): T[] | null {
    return this.getParcelableArray(key, type);
  }
}

function instanceTest(type: { readonly prototype: unknown } | undefined): (value: unknown) => boolean {
  if (type === undefined) return isAnyParcelable;
  return (value) => Object.prototype.isPrototypeOf.call(type.prototype, value as object);
}

registerParcelable('android.os.Bundle', Bundle);
