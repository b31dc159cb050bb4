import { statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SecurityException } from '../errors/exceptions.ts';

/** Where a daemon and its clients meet when nobody names a directory. */
export function defaultDirectory(): string {
  const { NODEBINDER_DIR, XDG_RUNTIME_DIR } = process.env;
  if (NODEBINDER_DIR) return NODEBINDER_DIR;
  return XDG_RUNTIME_DIR ? join(XDG_RUNTIME_DIR, 'nodebinder') : join(tmpdir(), `nodebinder-${process.geteuid?.()}`);
}

/** Anyone can make a directory in /tmp, and could then pose as the daemon. */
export function checkOwnDirectory(dir: string): void {
  const { uid } = statSync(dir);
  if (uid === process.geteuid?.()) return;
  throw new SecurityException(`${dir} belongs to another user (uid ${uid}). Run as the user who runs the daemon.`);
}
