import { type FSWatcher, watch } from 'node:fs';
import { dirname, join } from 'node:path';

/** Watches folders and not files, since a watch on a file is lost when an editor saves by renaming. */
export class FolderWatch {
  readonly #onChange: (path: string) => void;
  #watchers: FSWatcher[] = [];

  constructor(onChange: (path: string) => void) {
    this.#onChange = onChange;
  }

  /** Watches these afresh, as one may have been replaced. For one that is absent, it watches the nearest that is not. */
  follow(folders: Iterable<string>): void {
    const old = this.#watchers;
    this.#watchers = [];
    try {
      for (const folder of new Set(folders)) this.#watchers.push(this.#watch(folder));
    } finally {
      for (const watcher of old) watcher.close();
    }
  }

  close(): void {
    this.follow([]);
  }

  #watch(folder: string): FSWatcher {
    try {
      return watch(folder, (_, name) => this.#onChange(join(folder, name ?? ''))).on('error', () =>
        this.#onChange(folder),
      );
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      return this.#watch(dirname(folder));
    }
  }
}
