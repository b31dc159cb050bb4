// A pending intent is a binder of the daemon's that answers no call: holding it is the right to name it here.
import type { IBinder } from '../binder/ibinder.ts';
import type { Intent } from '../content/intent.ts';
import { SystemInterface } from './system-interface.ts';

export const PENDING_KINDS = ['service', 'foreground-service', 'activity', 'broadcast'] as const;
export type PendingKind = (typeof PENDING_KINDS)[number];

export interface PendingIntentInfo {
  readonly kind: PendingKind;
  readonly creatorPackage: string | null;
  readonly creatorUid: number;
  readonly immutable: boolean;
}

export interface PendingIntents {
  /** Only activities come several at a time. Null with FLAG_NO_CREATE, if there is none. */
  obtain(kind: PendingKind, requestCode: number, flags: number, ...intents: Intent[]): IBinder | null;
  /** False if it is cancelled. */
  send(token: IBinder, code: number, fillIn: Intent | null): Promise<boolean>;
  cancel(token: IBinder): void;
  describe(token: IBinder): PendingIntentInfo;
}

export const IPendingIntents = new SystemInterface<PendingIntents>('IPendingIntents', {
  obtain: 'call',
  send: 'call',
  cancel: 'call',
  describe: 'call',
});
