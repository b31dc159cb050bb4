import { FIRST_APP_UID } from '../packages/access.ts';
import { put } from './records.ts';
import type { Store } from './store.ts';

export interface RememberedApp {
  readonly packageName: string;
  readonly dir: string;
}

interface Entry {
  readonly uid: number;
  dir: string | null;
  isSaved: boolean;
}

/** The uid of every package that was ever installed, and the folders of those to install again at each start. */
export class AppRecords {
  readonly #store: Store;
  readonly #byPackage = new Map<string, Entry>();
  #lastUid = FIRST_APP_UID - 1;

  constructor(store: Store) {
    this.#store = store;
    for (const [uid, { packageName, dir }] of store.take('app')) {
      this.#byPackage.set(packageName, { uid, dir, isSaved: true });
      this.#lastUid = Math.max(this.#lastUid, uid);
    }
  }

  /** A uid never passes to another package. A new one is on disk after `saveUids`. */
  uidOf(packageName: string): number {
    return this.#entry(packageName).uid;
  }

  async saveUids(): Promise<void> {
    const unsaved = [...this.#byPackage].filter(([, entry]) => !entry.isSaved);
    await Promise.all(unsaved.map(([packageName, { dir }]) => this.#save(packageName, dir)));
  }

  remembered(): RememberedApp[] {
    return [...this.#byPackage].flatMap(([packageName, { dir }]) => (dir === null ? [] : { packageName, dir }));
  }

  remember(packageName: string, dir: string): Promise<void> {
    return this.#save(packageName, dir);
  }

  /** Resolves to whether the app was remembered. It keeps its uid. */
  async forget(packageName: string): Promise<boolean> {
    if (typeof this.#byPackage.get(packageName)?.dir !== 'string') return false;
    await this.#save(packageName, null);
    return true;
  }

  async #save(packageName: string, dir: string | null): Promise<void> {
    const entry = this.#entry(packageName);
    await this.#store.write(put('app', entry.uid, { packageName, dir }));
    entry.dir = dir;
    entry.isSaved = true;
  }

  #entry(packageName: string): Entry {
    const entry = this.#byPackage.get(packageName) ?? { uid: ++this.#lastUid, dir: null, isSaved: false };
    this.#byPackage.set(packageName, entry);
    return entry;
  }
}
