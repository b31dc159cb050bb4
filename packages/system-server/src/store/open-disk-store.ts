import { accessSync, closeSync, constants, fsyncSync, openSync, readSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { lockDirectory } from '../os/directory-lock.ts';
import { RuntimeDirectoryError } from '../os/errors.ts';
import { ensurePrivateDirectory } from '../os/private-directory.ts';
import { MAX_DIRECTORY_BYTES } from '../os/runtime-directory.ts';
import { CHECKSUM_KEY, type Database, FORMAT_KEY, formatChecksum, hashRecord, openDatabase } from './database.ts';
import { DiskStore, type Loaded } from './disk-store.ts';
import { damaged, StoreError } from './errors.ts';
import { probe } from './probe.ts';
import { FORMAT_VERSION, noContents, readRecord } from './records.ts';

const LMDB_MAGIC = new Uint8Array(Uint32Array.of(0xbeefc0de).buffer);

/** Makes this daemon the only user of the store in `stateDir`, which is created if need be, and checks all of it. */
export async function openDiskStore(stateDir: string): Promise<DiskStore> {
  if (stateDir === '') throw new StoreError('ERR_STORE_UNUSABLE', 'The state directory is an empty path.');
  const dir = resolve(stateDir);
  const file = join(dir, 'store', 'data.mdb');
  let unlock: (() => void) | undefined;
  let database: Database | undefined;
  try {
    ensurePrivateDirectory(dirname(file));
    unlock = await lock(dirname(file));
    await prepare(file);
    database = openDatabase(file);
    return new DiskStore(dir, database, load(database, file), unlock);
  } catch (cause) {
    await database?.close();
    unlock?.();
    throw explain(cause as Error, dir);
  }
}

async function lock(dir: string): Promise<() => void> {
  // The lock is a Unix socket, whose path must be short. On Linux an open directory has a short name too.
  const isLong = Buffer.byteLength(dir) > MAX_DIRECTORY_BYTES;
  if (isLong && process.platform !== 'linux') throw new Error(`${dir} has more than ${MAX_DIRECTORY_BYTES} bytes`);
  const fd = openSync(dir, 'r');
  try {
    const held = await lockDirectory(isLong ? `/proc/self/fd/${fd}` : dir);
    return () => {
      held.release();
      closeSync(fd);
    };
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

async function prepare(file: string): Promise<void> {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing === undefined) return create(file);
  if (!existing.isFile()) throw damaged(file, 'it is not a file');
  // LMDB would take it for a new database, and write to it.
  if (existing.size === 0) throw damaged(file, 'the file is empty');
  accessSync(file, constants.R_OK | constants.W_OK);
  await probe(file);
}

/** The file gets its name only when it is whole, so one that lacks a format is damaged and never merely unfinished. */
async function create(file: string): Promise<void> {
  const draft = `${file}.new`;
  for (const leftover of [draft, `${draft}-lock`]) rmSync(leftover, { force: true });
  const database = openDatabase(draft);
  try {
    database.transactionSync(() => {
      database.putSync(Buffer.from(FORMAT_KEY), Buffer.from(String(FORMAT_VERSION)));
      database.putSync(Buffer.from(CHECKSUM_KEY), Buffer.from(formatChecksum(0n)));
    });
  } finally {
    await database.close();
  }
  rmSync(`${draft}-lock`, { force: true });
  renameSync(draft, file);
  for (const folder of [dirname(file), dirname(dirname(file))]) {
    const fd = openSync(folder, 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  }
}

function load(database: Database, file: string): Loaded {
  checkFormat(database.get(Buffer.from(FORMAT_KEY))?.toString() ?? '', file);
  checkHeaders(database, file);
  const contents = noContents();
  const hashes = new Map<string, bigint>();
  let checksum = 0n;
  for (const { key: keyBytes, value } of database.getRange()) {
    const key = keyBytes.toString();
    if (key === FORMAT_KEY || key === CHECKSUM_KEY) continue;
    try {
      readRecord(contents, key, value.toString());
    } catch (cause) {
      throw damaged(file, `the record ${encodeURI(key.slice(0, 40))} cannot be read`, cause);
    }
    const hash = hashRecord(key, value);
    hashes.set(key, hash);
    checksum ^= hash;
  }
  if (database.get(Buffer.from(CHECKSUM_KEY))?.toString() !== formatChecksum(checksum)) {
    throw damaged(file, 'its records do not match their checksum');
  }
  return { contents, hashes, checksum };
}

/** LMDB checks only the first of its two header pages. If the second is wiped, it forgets a commit and says nothing. */
function checkHeaders(database: Database, file: string): void {
  const { pageSize } = database.getStats() as { pageSize: number };
  const pages = Buffer.alloc(2 * pageSize);
  const fd = openSync(file, 'r');
  try {
    readSync(fd, pages);
  } finally {
    closeSync(fd);
  }
  if (pages.indexOf(LMDB_MAGIC, pageSize) !== pageSize + pages.indexOf(LMDB_MAGIC)) {
    throw damaged(file, 'one of its header pages is overwritten');
  }
}

function checkFormat(format: string, file: string): void {
  if (!/^[1-9]\d{0,8}$/.test(format)) throw damaged(file, 'it does not say which format it has');
  if (Number(format) <= FORMAT_VERSION) return;
  throw new StoreError(
    'ERR_STORE_TOO_NEW',
    `The store ${file} has format ${format}, and this release of nodebinder reads formats up to ${FORMAT_VERSION}. ` +
      'It has been left as it is. Upgrade nodebinder, or choose another state directory.',
  );
}

function explain(cause: Error, dir: string): StoreError {
  if (cause instanceof StoreError) return cause;
  if (cause instanceof RuntimeDirectoryError && cause.code === 'ERR_DAEMON_RUNNING') {
    return new StoreError(
      'ERR_STORE_IN_USE',
      `Another daemon (pid ${cause.pid}) keeps its state in ${dir}. Stop it, or choose another state directory.`,
    );
  }
  return new StoreError('ERR_STORE_UNUSABLE', `The daemon cannot keep its state in ${dir}: ${cause.message}`, {
    cause,
  });
}
