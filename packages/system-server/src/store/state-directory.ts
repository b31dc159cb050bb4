import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';

/** Where `nodebinder serve` keeps the state of the daemon that runs in `runtimeDir`. Must never change for a path. */
export function defaultStateDirectory(runtimeDir: string, env: NodeJS.ProcessEnv = process.env): string {
  // The XDG specification has a relative path ignored.
  const home = isAbsolute(env.XDG_STATE_HOME ?? '') ? (env.XDG_STATE_HOME as string) : join(homedir(), '.local/state');
  const path = resolve(runtimeDir);
  const label = basename(path).replace(/\W/g, '_').slice(0, 16);
  return join(home, 'nodebinder', `${label}-${createHash('sha256').update(path).digest('hex').slice(0, 12)}`);
}
