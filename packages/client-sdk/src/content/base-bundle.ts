import { type InspectOptions, inspect } from 'node:util';
import { BadParcelableException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import type { Parcelable } from '../parcel/parcelable.ts';
import { badArgument, checkString, fromParcel, INSPECT, isInt, present, readCount } from './checks.ts';

export type BundleValues = BaseBundle | Readonly<Record<string, unknown>>;
type Test = (value: unknown) => boolean;

const isBoolean: Test = (value) => typeof value === 'boolean';
const isNumber: Test = (value) => typeof value === 'number';
const isString: Test = (value) => typeof value === 'string';
const isLong: Test = (value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value;

export function arrayOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.findIndex((element) => !test(element)) < 0;
}

const isBooleanArray = arrayOf(isBoolean);
const isIntArray = arrayOf(isInt);
const isLongArray = arrayOf(isLong);
const isNumberArray = arrayOf(isNumber);
const isStringArray = arrayOf((element) => element === null || isString(element));

/**
 * Values by string key. A typed `put` refuses a value of another type. A typed `get` gives its default when the key is
 * missing or holds another type, as on Android.
 */
export abstract class BaseBundle implements Parcelable {
  private readonly values = new Map<string, unknown>();

  /** Copies the entries, but not the values themselves. */
  constructor(values?: BundleValues) {
    if (values !== undefined) this.putAll(values);
  }

  /** Whether a parcel can hold the value is checked when the bundle is sent. */
  put(key: string, value: unknown): this {
    this.values.set(checkString('The key', key), value);
    return this;
  }

  /** null if the key is missing. */
  get(key: string): unknown {
    return this.values.has(key) ? this.values.get(key) : null;
  }

  putAll(values: BundleValues): this {
    if (!(values instanceof BaseBundle || isPlainObject(values))) {
      throw badArgument('The values', 'a Bundle or a plain object', values);
    }
    const entries = values instanceof BaseBundle ? values.values : Object.entries(values);
    for (const [key, value] of entries) this.put(key, value);
    return this;
  }

  containsKey(key: string): boolean {
    return this.values.has(key);
  }

  keySet(): Set<string> {
    return new Set(this.values.keys());
  }

  size(): number {
    return this.values.size;
  }

  isEmpty(): boolean {
    return this.values.size === 0;
  }

  remove(key: string): void {
    this.values.delete(key);
  }

  clear(): void {
    this.values.clear();
  }

  /** The entries as a plain object. Bundles inside stay bundles. */
  toObject(): Record<string, unknown> {
    return Object.fromEntries(this.values);
  }

  [Symbol.iterator](): IterableIterator<[string, unknown]> {
    return this.values.entries();
  }

  putBoolean(key: string, value: boolean): this {
    return this.putTyped(key, value, isBoolean, 'a boolean');
  }

  getBoolean(key: string, defaultValue = false): boolean {
    return this.getTyped(key, isBoolean, defaultValue);
  }

  putInt(key: string, value: number): this {
    return this.putTyped(key, value, isInt, 'a 32-bit integer');
  }

  getInt(key: string, defaultValue = 0): number {
    return this.getTyped(key, isInt, defaultValue);
  }

  /** A number is taken too, if it is a safe integer. */
  putLong(key: string, value: bigint | number): this {
    return this.putTyped(key, Number.isSafeInteger(value) ? BigInt(value) : value, isLong, 'a 64-bit bigint');
  }

  /** Reads a safe integer too, so that `put(key, Date.now())` works as it does in Java. */
  getLong(key: string, defaultValue = 0n): bigint {
    const value = this.values.get(key);
    return Number.isSafeInteger(value) ? BigInt(value as number) : this.getTyped(key, isLong, defaultValue);
  }

  putDouble(key: string, value: number): this {
    return this.putTyped(key, value, isNumber, 'a number');
  }

  getDouble(key: string, defaultValue = 0): number {
    return this.getTyped(key, isNumber, defaultValue);
  }

  putString(key: string, value: string | null): this {
    return this.putNullable(key, value, isString, 'a string');
  }

  getString(key: string): string | null;
  getString<T extends string | null>(key: string, defaultValue: T): string | T;
  getString(key: string, defaultValue: string | null = null): string | null {
    return this.getTyped(key, isString, defaultValue);
  }

  putBooleanArray(key: string, value: readonly boolean[] | null): this {
    return this.putNullable(key, value, isBooleanArray, 'an array of booleans');
  }

  getBooleanArray(key: string): boolean[] | null {
    return this.getTyped(key, isBooleanArray, null);
  }

  putIntArray(key: string, value: readonly number[] | null): this {
    return this.putNullable(key, value, isIntArray, 'an array of 32-bit integers');
  }

  getIntArray(key: string): number[] | null {
    return this.getTyped(key, isIntArray, null);
  }

  putLongArray(key: string, value: readonly bigint[] | null): this {
    return this.putNullable(key, value, isLongArray, 'an array of 64-bit bigints');
  }

  getLongArray(key: string): bigint[] | null {
    return this.getTyped(key, isLongArray, null);
  }

  putDoubleArray(key: string, value: readonly number[] | null): this {
    return this.putNullable(key, value, isNumberArray, 'an array of numbers');
  }

  getDoubleArray(key: string): number[] | null {
    return this.getTyped(key, isNumberArray, null);
  }

  putStringArray(key: string, value: readonly (string | null)[] | null): this {
    return this.putNullable(key, value, isStringArray, 'an array of strings');
  }

  getStringArray(key: string): (string | null)[] | null {
    return this.getTyped(key, isStringArray, null);
  }

  toString(): string {
    return inspect(this, { breakLength: Number.POSITIVE_INFINITY, compact: true });
  }

  /** @internal */
  [INSPECT](depth: number | null, options: InspectOptions): string {
    if (depth !== null && depth < 0) return `[${this.constructor.name}]`;
    // A finite depth is what ends a bundle that contains itself.
    return `${this.constructor.name} ${inspect(this.toObject(), { ...options, depth: Math.min(depth ?? 16, 16) })}`;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeInt(this.values.size);
    for (const [key, value] of this.values) {
      dest.writeString(key);
      dest.writeValue(value, key);
    }
  }

  /** Replaces the entries. This is how an `out` argument is filled. */
  readFromParcel(source: Parcel): void {
    this.clear();
    this.readEntries(source);
  }

  protected readEntries(source: Parcel): this {
    for (let left = readCount(source, 'bundle entries'); left > 0; left--) {
      const key = present('a bundle key', source.readString());
      if (this.values.has(key)) throw new BadParcelableException('The parcel holds a bundle with one key twice.');
      fromParcel('bundle', () => this.put(key, source.readValue()));
    }
    return this;
  }

  protected putTyped(key: string, value: unknown, test: Test, expected: string): this {
    if (!test(value)) throw badArgument(`The value of "${checkString('The key', key)}"`, expected, value);
    return this.put(key, value);
  }

  protected putNullable(key: string, value: unknown, test: Test, expected: string): this {
    return value === null ? this.put(key, null) : this.putTyped(key, value, test, `${expected} or null`);
  }

  protected getTyped<T>(key: string, test: Test, defaultValue: T): T {
    const value = this.values.get(key);
    return test(value) ? (value as T) : defaultValue;
  }
}

function isPlainObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Whether the value is a primitive or a list of them, as a PersistableBundle may hold. */
export function isPersistableLeaf(value: unknown): boolean {
  const tests = [isBoolean, isNumber, isString, isLong, isBooleanArray, isNumberArray, isLongArray, isStringArray];
  return value === null || tests.some((test) => test(value));
}
