import { chmodSync, lstatSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { hasCode, RuntimeDirectoryError } from './errors.ts';

const PRIVATE = 0o700;
const OPEN_TO_OTHERS = 0o077;
/** Sticky or writable by all: the marks of a directory that is meant to be shared, as /tmp is. */
const SHARED = 0o1002;

/** Creates `dir`, or checks the one that is there, so that only this user can enter it. */
export function ensurePrivateDirectory(dir: string): void {
  try {
    mkdirSync(dir, { recursive: true, mode: PRIVATE });
  } catch (cause) {
    if (!hasCode(cause, 'EEXIST')) throw cause;
    throw new RuntimeDirectoryError('ERR_DIRECTORY_UNUSABLE', `${dir} exists and is not a directory.`, { cause });
  }

  // The owner of a symbolic link can point it elsewhere, so both the link and its target must be ours.
  const user = process.geteuid?.();
  const link = lstatSync(dir);
  const owner = link.uid === user || link.uid === 0 ? statSync(dir).uid : link.uid;
  if (owner !== user) {
    throw new RuntimeDirectoryError(
      'ERR_DIRECTORY_UNSAFE',
      `${dir} belongs to another user (uid ${owner}; this is uid ${user}). Choose a directory of your own.`,
    );
  }

  // Listed before the mode is read: a rival daemon closes the directory first and fills it afterwards.
  const isEmpty = readdirSync(dir).length === 0;
  const { mode } = statSync(dir);
  if ((mode & OPEN_TO_OTHERS) === 0) return;
  if (!isEmpty || (mode & SHARED) !== 0) {
    throw new RuntimeDirectoryError(
      'ERR_DIRECTORY_UNSAFE',
      `${dir} is open to other users (mode ${(mode & 0o7777).toString(8)}) and may serve another purpose. ` +
        'Choose a new directory, or give this one mode 700.',
    );
  }
  chmodSync(dir, PRIVATE);
}
