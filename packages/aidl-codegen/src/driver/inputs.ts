import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Reporter } from '../source/diagnostics.ts';

export interface Inputs {
  readonly files: string[];
  /** The real paths of the folders that were searched. */
  readonly folders: Set<string>;
}

/** `aidl_api` is where Android freezes old versions of the same types. */
const SKIPPED_FOLDERS = new Set(['node_modules', 'aidl_api']);

export function isAidlFile(path: string): boolean {
  return /\.aidl$/i.test(path);
}

export function findInputs(paths: readonly string[], reporter: Reporter): Inputs {
  const inputs: Inputs = { files: [], folders: new Set() };
  for (const path of paths) {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) {
        reporter.fileError(path, 'no such file or folder', 'check the path');
      } else if (stats.isDirectory()) {
        if (!search(path, inputs, new Set()))
          reporter.fileError(path, 'this folder has no .aidl files', 'check the path');
      } else if (isAidlFile(path)) {
        inputs.files.push(path);
      } else {
        reporter.fileError(path, 'this is not an .aidl file', 'name .aidl files, or folders that hold them');
      }
    } catch (error) {
      reporter.fileError(path, `cannot read it: ${(error as Error).message}`, 'check the path and its permissions');
    }
  }
  return inputs;
}

/** Returns whether it found any. `visited` stops a loop of symbolic links. */
function search(folder: string, inputs: Inputs, visited: Set<string>): boolean {
  const realPath = realpathSync(folder);
  if (visited.has(realPath)) return false;
  visited.add(realPath);
  inputs.folders.add(realPath);

  const countBefore = inputs.files.length;
  const entries = readdirSync(folder, { withFileTypes: true }).sort((first, second) =>
    first.name < second.name ? -1 : 1,
  );
  for (const entry of entries) {
    if (entry.name.startsWith('.') || SKIPPED_FOLDERS.has(entry.name)) continue;
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
    if (target?.isDirectory()) search(path, inputs, visited);
    else if (target && isAidlFile(path)) inputs.files.push(path);
  }
  return inputs.files.length > countBefore;
}
