import { createHash } from 'node:crypto';
import { open, type RootDatabase } from 'lmdb';

export type Database = RootDatabase<Buffer, Buffer>;

export const FORMAT_KEY = 'format';
export const CHECKSUM_KEY = 'checksum';

export const DATABASE_OPTIONS = {
  noSubdir: true,
  encoding: 'binary',
  keyEncoding: 'binary',
  // With it, a commit resolves before it is flushed.
  overlappingSync: false,
  // With it, a failed commit rejects a promise that nobody can catch.
  eventTurnBatching: false,
} as const;

export function openDatabase(path: string): Database {
  return open<Buffer, Buffer>({ path, ...DATABASE_OPTIONS });
}

/** LMDB has no checksums. Ours is the XOR of these over all records, so a write updates it without reading the rest. */
export function hashRecord(key: string, text: string | Buffer): bigint {
  return createHash('sha256').update(`${key}\n`).update(text).digest().readBigUInt64BE();
}

export function formatChecksum(checksum: bigint): string {
  return checksum.toString(16).padStart(16, '0');
}
