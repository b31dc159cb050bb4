import { type FSWatcher, statSync, watch as watchFolder } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type CompileResult, finish, type Reading, read } from './compile.ts';
import { isAidlFile } from './inputs.ts';
import { type CompileOptions, checkOptions } from './options.ts';
import { isFolder } from './output.ts';

/** An editor's save is several events, and a checkout is many. */
const QUIET_MS = 40;

export interface Watcher {
  close(): void;
}

/** Compiles soon after it returns, and again whenever a file that matters changes, until it is closed. */
export function watch(options: CompileOptions, onResult: (result: CompileResult) => void): Watcher {
  checkOptions(options);
  return new SourceWatcher(options, onResult);
}

// Folders are watched one by one. A watch on a file, which Node's recursive mode uses on Linux, is lost when an editor
// saves by renaming.
class SourceWatcher implements Watcher {
  readonly #options: CompileOptions;
  readonly #onResult: (result: CompileResult) => void;
  /** Keyed by inode as well as path, since a folder may be replaced by another. */
  readonly #watchers = new Map<string, FSWatcher>();
  #timer: NodeJS.Timeout;

  constructor(options: CompileOptions, onResult: (result: CompileResult) => void) {
    this.#options = options;
    this.#onResult = onResult;
    this.#timer = setTimeout(() => this.#compile());
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers.values()) watcher.close();
    this.#watchers.clear();
  }

  #compile(): void {
    let reading = read(this.#options);
    // A change made before its folder was watched would otherwise go unseen.
    while (this.#follow(reading)) reading = read(this.#options);
    this.#onResult(finish(reading, this.#options));
  }

  /** Watches just the folders that `reading` depends on. Returns whether any is new. */
  #follow({ consulted, searchedFolders, reporter }: Reading): boolean {
    const { inputs, include = [] } = this.#options;
    const wanted = new Set([...searchedFolders, ...[...consulted, ...inputs, ...include].map(nearestFolder)]);
    const unwanted = new Set(this.#watchers.keys());
    let added = false;
    for (const folder of wanted) {
      try {
        const key = `${statSync(folder).ino} ${folder}`;
        if (unwanted.delete(key)) continue;
        const watcher = watchFolder(folder, (_, name) => this.#changed(key, folder, name));
        this.#watchers.set(
          key,
          watcher.on('error', () => this.#changed(key, folder, null)),
        );
        added = true;
      } catch (error) {
        reporter.fileError(
          folder,
          `cannot watch this folder: ${(error as Error).message}`,
          'check that it can be read',
        );
      }
    }
    for (const key of unwanted) this.#drop(key);
    return added;
  }

  #changed(key: string, folder: string, name: string | null): void {
    // An event that names the folder itself may mean that it is gone, and its inode may be used again.
    if (name === null || name === basename(folder)) this.#drop(key);
    else if (!isAidlFile(name) && !isFolder(join(folder, name))) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#compile(), QUIET_MS);
  }

  #drop(key: string): void {
    this.#watchers.get(key)?.close();
    this.#watchers.delete(key);
  }
}

function nearestFolder(path: string): string {
  let folder = resolve(path);
  while (!isFolder(folder)) folder = dirname(folder);
  return folder;
}
