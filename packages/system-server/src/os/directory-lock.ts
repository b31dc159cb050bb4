// One daemon per directory, without flock(2).
//
// The lock is the folder `.live`. A daemon prepares a folder with a listening socket in it and renames that to
// `.live`, which the kernel allows only while `.live` is missing or empty. The socket answers exactly as long as its
// daemon lives, whatever becomes of the pid. Every name in the folder starts with its daemon's random run id, so
// whoever clears away a dead daemon's files, however late, cannot hit those of a living one.
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, renameSync, rmdirSync, rmSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { hasCode, RuntimeDirectoryError } from './errors.ts';

const LOCK_FOLDER = '.live';
const RUN_ID_LENGTH = 6;
/** Holds any pid in decimal, and billions of sockets in base 36. */
export const MAX_SUFFIX_LENGTH = 7;
/** What the longest path in the lock adds to its directory. */
export const LOCK_PATH_BYTES = `/${LOCK_FOLDER}/`.length + RUN_ID_LENGTH + 1 + MAX_SUFFIX_LENGTH;

const OWNER_SOCKET = /^\w{6}\.(\d+)$/;
const RUN_SOCKET = /^\w{6}[.-]\w+$/;
/** A round is repeated only when yet another daemon has won and gone in the meantime. */
const MAX_ROUNDS = 100;

export interface DirectoryLock {
  /** A path that no other run ever uses. A socket there is removed with the lock. */
  socketPath(suffix: string): string;
  /** False after release, and if the directory was deleted under us: it may then be a successor's. */
  isHeld(): boolean;
  release(): void;
}

export async function lockDirectory(dir: string): Promise<DirectoryLock> {
  const folder = join(dir, LOCK_FOLDER);
  const prepared = mkdtempSync(`${folder}-`);
  const runId = prepared.slice(-RUN_ID_LENGTH);
  const ownerName = `${runId}.${process.pid}`;
  const beacon = createServer((probe) => probe.destroy()).unref();
  try {
    await listen(beacon, join(prepared, 'new'));
    renameSync(join(prepared, 'new'), join(prepared, ownerName));
    await moveIntoPlace(prepared, folder, dir);
  } catch (error) {
    beacon.close();
    rmSync(prepared, { recursive: true, force: true });
    throw error;
  }

  const isHeld = (): boolean => existsSync(join(folder, ownerName));
  return {
    socketPath: (suffix) => join(folder, `${runId}-${suffix}`),
    isHeld,
    release(): void {
      try {
        if (!isHeld()) return;
        for (const name of list(folder)) {
          if (name !== ownerName && RUN_SOCKET.test(name)) removeFile(join(folder, name));
        }
        removeFile(join(folder, ownerName));
        rmdirSync(folder);
      } catch (error) {
        // A successor may move in as soon as the folder is empty.
        if (!hasCode(error, 'ENOTEMPTY', 'EEXIST', 'ENOENT')) throw error;
      } finally {
        beacon.close();
      }
    },
  };
}

async function moveIntoPlace(prepared: string, folder: string, dir: string): Promise<void> {
  for (let round = 1; ; round++) {
    try {
      renameSync(prepared, folder);
      return;
    } catch (error) {
      if (!hasCode(error, 'ENOTEMPTY', 'EEXIST') || round === MAX_ROUNDS) throw error;
    }
    await clearIfDead(folder, dir);
  }
}

async function clearIfDead(folder: string, dir: string): Promise<void> {
  const names = list(folder);
  for (const name of names) {
    const pid = OWNER_SOCKET.exec(name)?.[1];
    if (pid !== undefined && (await isListening(join(folder, name)))) throw alreadyRunning(dir, Number(pid));
  }
  const foreign = names.find((name) => !RUN_SOCKET.test(name));
  if (foreign !== undefined) throw inTheWay(join(folder, foreign));
  for (const name of names) removeFile(join(folder, name));
}

export function alreadyRunning(dir: string, pid?: number): RuntimeDirectoryError {
  return new RuntimeDirectoryError(
    'ERR_DAEMON_RUNNING',
    `Another daemon${pid === undefined ? '' : ` (pid ${pid})`} is already running in ${dir}. ` +
      'Connect to it, stop it, or choose another directory.',
    { pid },
  );
}

export function inTheWay(path: string): RuntimeDirectoryError {
  return new RuntimeDirectoryError(
    'ERR_DIRECTORY_UNUSABLE',
    `${path} is in the way and was not made by nodebinder. Move it, or choose another directory.`,
  );
}

export async function listen(server: Server, path: string): Promise<void> {
  // Without `exclusive`, a cluster worker would have its primary own the socket.
  // A Unix socket with a full backlog refuses a dial at once, and Node's default is only 511.
  await once(server.listen({ path, exclusive: true, backlog: 4096 }), 'listening');
  // A failed accept (EMFILE) costs that one connection; the server goes on listening.
  server.on('error', () => {});
}

/** The kernel answers for the listener, so a busy or stopped process counts as listening. */
export async function isListening(path: string): Promise<boolean> {
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return true;
  } catch (error) {
    if (hasCode(error, 'EAGAIN')) return true;
    if (hasCode(error, 'ECONNREFUSED', 'ECONNRESET', 'ENOENT', 'ENOTSOCK')) return false;
    throw error;
  } finally {
    probe.destroy();
  }
}

export function removeFile(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
  }
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return [];
    throw error;
  }
}
