import { lstatSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import {
  alreadyRunning,
  type DirectoryLock,
  inTheWay,
  isListening,
  LOCK_PATH_BYTES,
  listen,
  lockDirectory,
  MAX_SUFFIX_LENGTH,
  removeFile,
} from './directory-lock.ts';
import { RuntimeDirectoryError } from './errors.ts';
import { ensurePrivateDirectory } from './private-directory.ts';

/** `sun_path` without its final zero. Node may cut a longer path short without saying so. */
const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
export const MAX_DIRECTORY_BYTES = MAX_SOCKET_PATH_BYTES - LOCK_PATH_BYTES;
const MAX_PARTY_ID = 36 ** MAX_SUFFIX_LENGTH - 1;
const MAX_EARLY_CONNECTIONS = 1024;

/**
 * Makes this daemon the only one in `dir`, listening on its `system.sock`. Without `dir` it makes a temporary
 * directory, which is removed on release. Rejects with a `RuntimeDirectoryError`.
 */
export async function claimRuntimeDirectory(dir?: string): Promise<RuntimeDirectory> {
  let claimed: RuntimeDirectory | undefined;
  try {
    const path = dir === undefined ? makeTemporaryDirectory() : prepareDirectory(dir);
    claimed = new RuntimeDirectory(path, await lockDirectory(path), dir === undefined);
    await claimed.open();
    return claimed;
  } catch (cause) {
    claimed?.release();
    if (cause instanceof RuntimeDirectoryError) throw cause;
    const message = `The daemon cannot run in ${dir ?? tmpdir()}: ${(cause as Error).message}`;
    throw new RuntimeDirectoryError('ERR_DIRECTORY_UNUSABLE', message, { cause });
  }
}

class RuntimeDirectory {
  /** Absolute. */
  readonly dir: string;
  readonly systemSocketPath: string;
  /** Outlives the daemon, unless the directory is a temporary one. */
  readonly cacheDir: string;
  readonly #lock: DirectoryLock;
  readonly #isTemporary: boolean;
  readonly #server: Server = createServer({ pauseOnConnect: true }, (socket) => this.#onConnection(socket));
  readonly #early: Socket[] = [];
  #ownsSystemSocket = false;
  #onConnection = (socket: Socket): void => {
    if (this.#early.length < MAX_EARLY_CONNECTIONS) this.#early.push(socket);
    else socket.destroy();
  };

  constructor(dir: string, lock: DirectoryLock, isTemporary: boolean) {
    this.dir = dir;
    this.systemSocketPath = join(dir, 'system.sock');
    this.cacheDir = join(dir, 'cache');
    this.#lock = lock;
    this.#isTemporary = isTemporary;
  }

  /** @internal */
  async open(): Promise<void> {
    const existing = lstatSync(this.systemSocketPath, { throwIfNoEntry: false });
    if (existing && !existing.isSocket()) throw inTheWay(this.systemSocketPath);
    if (existing && (await isListening(this.systemSocketPath))) throw alreadyRunning(this.dir);
    ensurePrivateDirectory(this.cacheDir);

    // A closing server unlinks the path that it was bound to, whoever has it by then. So it gets one of this run.
    const boundPath = this.#lock.socketPath('_system');
    await listen(this.#server, boundPath);
    renameSync(boundPath, this.systemSocketPath);
    this.#ownsSystemSocket = true;
  }

  /** Hands over each connection to `system.sock`, paused, starting with those that have been waiting. */
  accept(onConnection: (socket: Socket) => void): void {
    this.#onConnection = onConnection;
    for (const socket of this.#early.splice(0)) onConnection(socket);
  }

  /** Where a party listens. No other run of a daemon gives out the same path. */
  socketPath(partyId: number): string {
    if (!Number.isInteger(partyId) || partyId < 0 || partyId > MAX_PARTY_ID) {
      throw new RangeError(`A party id is an integer from 0 to ${MAX_PARTY_ID}, not ${partyId}.`);
    }
    return this.#lock.socketPath(partyId.toString(36));
  }

  /** A killed party cannot remove its own socket. */
  removeSocket(partyId: number): void {
    removeFile(this.socketPath(partyId));
  }

  /** Stops listening and removes every socket. Accepted connections stay the caller's to close. Safe to repeat. */
  release(): void {
    const isHeld = this.#lock.isHeld();
    try {
      if (isHeld && this.#ownsSystemSocket) removeFile(this.systemSocketPath);
      if (isHeld && this.#isTemporary) rmSync(this.dir, { recursive: true, force: true });
    } finally {
      this.#server.close();
      for (const socket of this.#early.splice(0)) socket.destroy();
      this.#lock.release();
    }
  }
}

export type { RuntimeDirectory };

function prepareDirectory(dir: string): string {
  if (dir === '') throw new RuntimeDirectoryError('ERR_DIRECTORY_UNUSABLE', "The daemon's directory is an empty path.");
  const path = resolve(dir);
  const bytes = Buffer.byteLength(path);
  if (bytes > MAX_DIRECTORY_BYTES) {
    throw new RuntimeDirectoryError(
      'ERR_DIRECTORY_TOO_LONG',
      `${path} is too long for the Unix sockets in it: it has ${bytes} bytes, and the limit is ` +
        `${MAX_DIRECTORY_BYTES} (${MAX_SOCKET_PATH_BYTES} for a whole socket path). Choose a shorter directory.`,
    );
  }
  ensurePrivateDirectory(path);
  return path;
}

function makeTemporaryDirectory(): string {
  const preferred = resolve(tmpdir(), 'nodebinder-');
  const fits = Buffer.byteLength(`${preferred}XXXXXX`) <= MAX_DIRECTORY_BYTES;
  return mkdtempSync(fits ? preferred : '/tmp/nodebinder-');
}
