import { describe } from '../errors/describe.ts';
import { BadParcelableException, IllegalArgumentException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';

export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

export function badArgument(name: string, expected: string, value: unknown): IllegalArgumentException {
  return new IllegalArgumentException(`${name} must be ${expected}, not ${describe(value)}.`);
}

export function checkString(name: string, value: unknown): string {
  if (typeof value !== 'string') throw badArgument(name, 'a string', value);
  return value;
}

export function checkStringOrNull(name: string, value: unknown): string | null {
  if (value !== null && typeof value !== 'string') throw badArgument(name, 'a string or null', value);
  return value;
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw badArgument(name, 'true or false', value);
  return value;
}

export function isInt(value: unknown, bits = 32): value is number {
  return Number.isInteger(value) && (value as number) >= -(2 ** (bits - 1)) && (value as number) < 2 ** (bits - 1);
}

export function checkInt(name: string, value: unknown): number {
  if (!isInt(value)) throw badArgument(name, 'a 32-bit integer', value);
  return value | 0;
}

/** For what a parcel must hold: `null` is a value that any sender can write. */
export function present<T>(what: string, value: T | null): T {
  if (value === null) throw new BadParcelableException(`The parcel holds null in place of ${what}.`);
  return value;
}

/** Reads the length of a list whose every item takes at least one value. */
export function readCount(source: Parcel, what: string): number {
  const count = source.readInt();
  if (count < 0 || count > source.dataAvail()) {
    throw new BadParcelableException(`The parcel does not hold the ${count} ${what} that it announces.`);
  }
  return count;
}

/** Builds a value with the checks of its public methods, and blames the parcel for what they refuse. */
export function fromParcel<T>(className: string, build: () => T): T {
  try {
    return build();
  } catch (cause) {
    if (!(cause instanceof IllegalArgumentException)) throw cause;
    throw new BadParcelableException(`The parcel holds an invalid ${className}: ${cause.message}`, { cause });
  }
}
