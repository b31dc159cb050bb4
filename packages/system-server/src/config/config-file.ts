// Every command looks for this file, so nothing here may be slow to load.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';

export const CONFIG_FILE_NAME = 'nodebinder.config.json';

/** The file that the user named, or else the one in the working directory, if there is one. */
export function findConfigFile(named: string | undefined): string | undefined {
  return named ?? (existsSync(CONFIG_FILE_NAME) ? CONFIG_FILE_NAME : undefined);
}

/** No shell has seen a path in a file, so `~` is expanded here. */
export function resolveFrom(file: string, path: string): string {
  return resolve(
    dirname(file),
    path.replace(/^~(?=\/|$)/, () => homedir()),
  );
}
