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

export function writeFailure(thrown: unknown): Parcel {
  const parcel = new Parcel();
  parcel.writeInt(exceptionCode(thrown));
  parcel.writeString(textOf(thrown, 'name') ?? 'Error');
  parcel.writeString(textOf(thrown, 'message') ?? (typeof thrown === 'string' ? clip(thrown) : describe(thrown)));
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
    return typeof text === 'string' ? clip(text) : null;
  } catch {
    // Anything can be thrown, including an object whose getters throw; the caller is still owed a reply.
    return null;
  }
}

function clip(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}
