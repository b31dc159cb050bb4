import type { IBinder, IInterface } from '../binder/ibinder.ts';
import type { Bundle } from '../content/bundle.ts';
import { IllegalArgumentException, SecurityException, TransactionTooLargeException } from '../errors/exceptions.ts';
import { NONE } from '../wire/memory.ts';
import type { WireValue } from '../wire/wire-value.ts';
import * as decode from './decode.ts';
import { decodeValue } from './decode-value.ts';
import * as encode from './encode.ts';
import { encodeValue } from './encode-value.ts';
import { interfaceToken } from './interface-token.ts';
import { decodeParcelable, encodeParcelable } from './nested.ts';
import { type Parcelable, type ParcelableCreator, registeredClass } from './parcelable.ts';
import { Payload } from './payload.ts';
import { propertyStep, within, wrongValue } from './value-errors.ts';

/**
 * The arguments or the result of a transaction: values that are read in the order they were written. Each is checked
 * and copied as it is written. Positions count values, not bytes, and only reading moves them.
 */
export class Parcel extends Payload {
  /** @internal The index of the next value to read. */
  position = 0;
  /** @internal Thrown by whoever sends or reads this parcel: an overflow, or what `writeException` was given. */
  failure: Error | null = null;

  static obtain(): Parcel {
    return new Parcel();
  }

  /** Empties the parcel. Optional: parcels are not pooled. */
  recycle(): void {
    this.take(new Parcel());
  }

  /** How many values are left to read. */
  dataAvail(): number {
    return this.values.length - this.position;
  }

  dataPosition(): number {
    return this.position;
  }

  setDataPosition(position: number): void {
    if (!Number.isInteger(position) || position < 0 || position > this.values.length) {
      throw new IllegalArgumentException(
        `Position ${position} is outside this parcel of ${this.values.length} values.`,
      );
    }
    this.position = position;
    this.claimed = 0;
  }

  writeInterfaceToken(descriptor: string): void {
    this.token = interfaceToken(descriptor);
  }

  enforceInterface(descriptor: string): void {
    if (this.token !== interfaceToken(descriptor)) throw wrongInterface(descriptor);
  }

  /** Makes the call fail with `error`, as throwing it from `onTransact` does. */
  writeException(error: Error): void {
    this.failure = error;
  }

  /** For ported code: a reply is a success unless it says otherwise. */
  writeNoException(): void {}

  /** For ported code: `transact` has already rejected if the service threw. */
  readException(): void {
    if (this.failure !== null) throw this.failure;
  }

  writeBoolean(value: boolean): void {
    this.values.push(encode.encodeBoolean(value));
  }

  readBoolean(): boolean {
    return decode.decodeBoolean(this.next());
  }

  writeByte(value: number): void {
    this.values.push(encode.encodeByte(value));
  }

  readByte(): number {
    return decode.decodeByte(this.next());
  }

  writeInt(value: number): void {
    this.values.push(encode.encodeInt(value));
  }

  readInt(): number {
    return decode.decodeInt(this.next());
  }

  writeLong(value: bigint): void {
    this.values.push(encode.encodeLong(value));
  }

  readLong(): bigint {
    return decode.decodeLong(this.next());
  }

  /** The number is not rounded to 32 bits: it arrives as it was sent. */
  writeFloat(value: number): void {
    this.writeDouble(value);
  }

  readFloat(): number {
    return this.readDouble();
  }

  writeDouble(value: number): void {
    this.values.push(encode.encodeDouble(value));
  }

  readDouble(): number {
    return decode.decodeDouble(this.next());
  }

  writeString(value: string | null): void {
    this.write(value, encode.encodeString);
  }

  readString(): string | null {
    return this.read(decodeStringIn);
  }

  writeByteArray(value: Uint8Array | null): void {
    this.write(value, encode.encodeBytes);
  }

  createByteArray(): Uint8Array | null {
    return this.read(decode.decodeBytes);
  }

  writeBooleanArray(value: readonly boolean[] | null): void {
    this.encodeEach(value, (_, element) => encode.encodeBoolean(element));
  }

  createBooleanArray(): boolean[] | null {
    return this.decodeEach((_, element) => decode.decodeBoolean(element));
  }

  writeIntArray(value: readonly number[] | null): void {
    this.encodeEach(value, (_, element) => encode.encodeInt(element));
  }

  createIntArray(): number[] | null {
    return this.decodeEach((_, element) => decode.decodeInt(element));
  }

  writeLongArray(value: readonly bigint[] | null): void {
    this.encodeEach(value, (_, element) => encode.encodeLong(element));
  }

  createLongArray(): bigint[] | null {
    return this.decodeEach((_, element) => decode.decodeLong(element));
  }

  writeDoubleArray(value: readonly number[] | null): void {
    this.encodeEach(value, (_, element) => encode.encodeDouble(element));
  }

  createDoubleArray(): number[] | null {
    return this.decodeEach((_, element) => decode.decodeDouble(element));
  }

  writeFloatArray(value: readonly number[] | null): void {
    this.writeDoubleArray(value);
  }

  createFloatArray(): number[] | null {
    return this.createDoubleArray();
  }

  writeStringArray(value: readonly string[] | null): void {
    this.encodeEach(value, encode.encodeString);
  }

  createStringArray(): string[] | null {
    return this.decodeEach(decodeStringIn);
  }

  writeStringList(value: readonly string[] | null): void {
    this.writeStringArray(value);
  }

  createStringArrayList(): string[] | null {
    return this.createStringArray();
  }

  writeStrongBinder(value: IBinder | null): void {
    this.write(value, encode.encodeBinder);
  }

  writeStrongInterface(value: IInterface | null): void {
    this.writeStrongBinder(value === null ? null : value.asBinder());
  }

  readStrongBinder(): IBinder | null {
    return this.read(decode.decodeBinder);
  }

  /** Writes an instance of a registered class, with its name. */
  writeParcelable(value: Parcelable | null, _flags?: number): void {
    this.write(value, encodeParcelable);
  }

  /** Gives an OpaqueParcelable if the class is not registered in this process. */
  readParcelable(): unknown {
    return this.read(decodeParcelable);
  }

  /** Writes a parcelable whose type the reader knows. Its class need not be registered. */
  writeTypedObject(value: Parcelable | null, _flags?: number): void {
    this.write(value, encodeTypedObject);
  }

  readTypedObject<T>(creator: ParcelableCreator<T>): T | null {
    return this.read((payload, wire) => decodeParcelable(payload, wire, creator));
  }

  /** An element may be null. */
  writeTypedArray(value: readonly (Parcelable | null)[] | null, _flags?: number): void {
    this.encodeEach(value, (payload, element) => (element === null ? null : encodeTypedObject(payload, element)));
  }

  createTypedArray<T>(creator: ParcelableCreator<T>): (T | null)[] | null {
    return this.decodeEach((payload, wire) => (wire === null ? null : decodeParcelable(payload, wire, creator)));
  }

  writeTypedList(value: readonly (Parcelable | null)[] | null, _flags?: number): void {
    this.writeTypedArray(value);
  }

  createTypedArrayList<T>(creator: ParcelableCreator<T>): (T | null)[] | null {
    return this.createTypedArray(creator);
  }

  writeBundle(value: Bundle | null): void {
    if (value !== null && !(value instanceof bundleClass())) throw wrongValue('a Bundle', value);
    this.writeTypedObject(value);
  }

  readBundle(): Bundle | null {
    return this.readTypedObject(bundleClass().CREATOR);
  }

  /** Writes any value that a parcel can hold. `name` starts the path in the error if it cannot. */
  writeValue(value: unknown, name?: string): void {
    try {
      this.write(value, encodeValue);
    } catch (error) {
      throw name === undefined ? error : within(error, propertyStep(name));
    }
  }

  readValue(): unknown {
    return this.read(decodeValue);
  }

  /** @internal The next wire value, unchecked. */
  next(): decode.Received {
    if (this.failure !== null) throw this.failure;
    return this.position < this.values.length ? this.values[this.position++] : undefined;
  }

  /** @internal Replaces the contents with those of `source`, ready to be read from the start. */
  take(source: Parcel): void {
    this.values = source.values;
    this.binders = source.binders;
    this.blobs = source.blobs;
    this.token = source.token;
    this.size = source.size;
    this.failure = source.failure;
    this.setDataPosition(0);
  }

  /** A write that fails leaves the parcel as it was. */
  private write(value: unknown, encodeAs: (payload: Payload, value: unknown) => WireValue): void {
    const { depth, size } = this;
    const binderCount = this.binders.length;
    const blobCount = this.blobs.length;
    try {
      this.values.push(value === null ? null : encodeAs(this, value));
    } catch (error) {
      this.depth = depth;
      this.size = size;
      this.binders = binderCount === 0 ? NONE : this.binders.slice(0, binderCount);
      this.blobs = blobCount === 0 ? NONE : this.blobs.slice(0, blobCount);
      // As on Android, it is the transaction that is too large, so `transact` reports it.
      if (depth > 0 || !(error instanceof TransactionTooLargeException)) throw error;
      this.failure = error;
    }
  }

  private encodeEach(value: unknown, encodeElement: (payload: Payload, element: unknown) => WireValue): void {
    this.write(value, (payload) => encode.encodeArray(payload, value, encodeElement));
  }

  private decodeEach<T>(decodeElement: (payload: Payload, element: decode.Received) => T): T[] | null {
    return this.read((payload, wire) => decode.decodeArray(payload, wire, decodeElement));
  }

  private read<T>(decodeAs: (payload: Payload, wire: decode.Received) => T): T | null {
    const wire = this.next();
    const { depth } = this;
    try {
      return wire === null ? null : decodeAs(this, wire);
    } finally {
      this.depth = depth;
    }
  }
}

export function wrongInterface(descriptor: string): SecurityException {
  return new SecurityException(`This binder implements ${descriptor}, and the call was made for another interface.`);
}

/** By name, since Bundle is built on this layer. */
function bundleClass(): typeof Bundle {
  return registeredClass('android.os.Bundle') as typeof Bundle;
}

function decodeStringIn(_payload: Payload, wire: decode.Received): string {
  return decode.decodeString(wire);
}

function encodeTypedObject(payload: Payload, value: unknown): WireValue {
  return encodeParcelable(payload, value, null);
}
