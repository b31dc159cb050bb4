import { MiB } from '../wire/limits.ts';

/** Two-way calls that one party may have waiting for another's replies. */
export const MAX_CALLS_IN_FLIGHT = 250_000;

/** Bytes that may wait for one party to read them. */
export const MAX_BACKLOG_BYTES = 256 * MiB;

/** References that one party has passed to us from others, and whose owners have not confirmed them yet. */
export const MAX_UNCONFIRMED_REFERENCES = 250_000;

/** Owners that those references may make us link to at one time. Each costs a request to the daemon. */
export const MAX_UNCONFIRMED_OWNERS = 4096;

/** One-way calls are counted per binder, from sending until handled: their bytes, plus this for the bookkeeping. */
export const ONEWAY_OVERHEAD_BYTES = 128;

/** Above this a one-way call's promise waits for room. */
export const ONEWAY_ROOM_BYTES = 1 * MiB;

/** Above this a one-way call is refused. */
export const ONEWAY_LIMIT_BYTES = 64 * MiB;

/** The receiver returns room in steps of this size, so sparse calls cost no answering frame. */
export const ONEWAY_CREDIT_BYTES = ONEWAY_ROOM_BYTES / 4;
