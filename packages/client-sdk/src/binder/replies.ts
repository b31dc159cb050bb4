// How a call ended, in a reply's `code`, and how an exception crosses.

import { describe } from '../errors/describe.ts';
import {
  BadParcelableException,
  DeadObjectException,
  IllegalArgumentException,
  IllegalStateException,
  NetworkOnMainThreadException,
  NullPointerException,
  QueueFullException,
  RemoteException,
  SecurityException,
  ServiceSpecificException,
  TransactionTooLargeException,
  UnsupportedOperationException,
} from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';

export const Status = { Ok: 0, UnknownCode: 1, Threw: 2, NoSuchObject: 3, TooLarge: 4, QueueFull: 5 } as const;

/** The exceptions that keep their class, by Android's numbers. */
const CROSSING = new Map<number, new (message: string) => Error>([
  [-1, SecurityException],
  [-2, BadParcelableException],
  [-3, IllegalArgumentException],
  [-4, NullPointerException],
  [-5, IllegalStateException],
  [-6, NetworkOnMainThreadException],
  [-7, UnsupportedOperationException],
]);
const SERVICE_SPECIFIC = -8;
const OTHER = -128;

const LONGEST_TEXT = 16 * 1024;

/** Whether `thrown` is one that a service throws on purpose, for its caller. */
export function crossesAsItself(thrown: unknown): boolean {
  return exceptionCode(thrown) !== OTHER;
}

/** The result is within `limit`, since a larger frame would cost us the link. */
export function writeFailure(thrown: unknown, limit: number): Parcel {
  // Two texts of up to three bytes a character leave a quarter for the rest.
  const longest = Math.min(LONGEST_TEXT, Math.floor(limit / 8));
  const message = textOf(thrown, 'message') ?? (typeof thrown === 'string' ? thrown : describe(thrown));
  const parcel = new Parcel();
  parcel.writeInt(exceptionCode(thrown));
  parcel.writeString(clip(textOf(thrown, 'name') ?? 'Error', longest));
  parcel.writeString(clip(message, longest));
  parcel.writeInt(thrown instanceof ServiceSpecificException ? thrown.errorCode | 0 : 0);
  return parcel;
}

export function readFailure(status: number, parcel: Parcel): Error {
  if (status === Status.NoSuchObject) return new DeadObjectException('The other process has no such binder.');
  const code = parcel.readInt();
  const name = parcel.readString() ?? 'Error';
  const message = parcel.readString() ?? '';
  if (status === Status.TooLarge) return new TransactionTooLargeException(`The reply was not sent. ${message}`);
  if (status === Status.QueueFull) return new QueueFullException(message);
  if (code === SERVICE_SPECIFIC) return new ServiceSpecificException(parcel.readInt(), message);
  const Exception = CROSSING.get(code);
  if (Exception !== undefined) return new Exception(message);
  return Object.assign(new RemoteException(`${name}: ${message}`), { remoteName: name });
}

function exceptionCode(thrown: unknown): number {
  if (thrown instanceof ServiceSpecificException) return SERVICE_SPECIFIC;
  for (const [code, Exception] of CROSSING) if (thrown instanceof Exception) return code;
  return OTHER;
}

function textOf(thrown: unknown, key: 'name' | 'message'): string | null {
  try {
    const text: unknown = (thrown as Partial<Error> | null | undefined)?.[key];
    return typeof text === 'string' ? text : null;
  } catch {
    // Anything can be thrown, including an object whose getters throw; the caller is still owed a reply.
    return null;
  }
}

function clip(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}
