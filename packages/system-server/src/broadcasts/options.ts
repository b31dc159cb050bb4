import { MiB } from '@nodebinder/client-sdk/internal';

/** `Infinity` turns a limit off. */
export interface BroadcastOptions {
  /** How long a receiver has for a broadcast with FLAG_RECEIVER_FOREGROUND. Default: 10 s. */
  readonly foregroundMs?: number | undefined;
  /** How long it has for any other. Default: 60 s. */
  readonly backgroundMs?: number | undefined;
  /** How many broadcasts may wait for one receiver. Default: 10,000. */
  readonly maxQueued?: number | undefined;
  /** How many bytes they may hold. Default: 64 MiB. */
  readonly maxQueuedBytes?: number | undefined;
}

export const BROADCAST_DEFAULTS = {
  foregroundMs: 10_000,
  backgroundMs: 60_000,
  maxQueued: 10_000,
  maxQueuedBytes: 64 * MiB,
} as const;
