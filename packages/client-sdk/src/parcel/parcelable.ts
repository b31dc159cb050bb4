import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import type { Parcel } from './parcel.ts';

/** An object that writes itself to a parcel. Its class has a static `CREATOR` that reads it back. */
export interface Parcelable {
  writeToParcel(dest: Parcel, flags: number): void;
}

export interface ParcelableCreator<T> {
  createFromParcel(source: Parcel): T;
}

export interface ParcelableClass<T extends Parcelable = Parcelable> {
  readonly prototype: T;
  readonly CREATOR: ParcelableCreator<T>;
}

const classesByName = new Map<string, ParcelableClass>();
const namesByPrototype = new Map<unknown, string>();

/**
 * Gives a class the name by which other processes know it, so that it can travel where its type is not known in
 * advance: in a Bundle, in `Message.obj`, through `writeValue` or `writeParcelable`.
 */
export function registerParcelable(name: string, type: ParcelableClass): void {
  if (typeof name !== 'string' || name === '') {
    throw new IllegalArgumentException(`registerParcelable takes a name first, not ${describe(name)}.`);
  }
  if (!isParcelable(type?.prototype) || typeof type.CREATOR?.createFromParcel !== 'function') {
    throw new IllegalArgumentException(`${name} needs a writeToParcel method and a static CREATOR.createFromParcel.`);
  }
  if ((classesByName.get(name) ?? type) !== type) {
    throw new IllegalArgumentException(`Another class is already registered as ${name}. Choose another name.`);
  }
  classesByName.set(name, type);
  namesByPrototype.set(type.prototype, name);
}

export function isParcelable(value: unknown): value is Parcelable {
  return typeof (value as Partial<Parcelable> | null | undefined)?.writeToParcel === 'function';
}

/** A subclass does not inherit the name: it would arrive as its base class. */
export function registeredName(value: object): string | undefined {
  return namesByPrototype.get(Object.getPrototypeOf(value));
}

export function registeredClass(name: string): ParcelableClass | undefined {
  return classesByName.get(name);
}
