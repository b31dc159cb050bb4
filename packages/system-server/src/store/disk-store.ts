import { IllegalStateException } from '@nodebinder/client-sdk';
import { CHECKSUM_KEY, type Database, formatChecksum, hashRecord } from './database.ts';
import { type Change, type Contents, noContents, type RecordKind } from './records.ts';
import type { Store } from './store.ts';

export interface Loaded {
  readonly contents: Contents;
  /** By key. */
  readonly hashes: Map<string, bigint>;
  readonly checksum: bigint;
}

interface Batch {
  readonly changes: Map<string, string | null>;
  readonly committed: Promise<void>;
}

/** One transaction is under way at a time. The writes that come meanwhile share the next, and so its flush and fate. */
export class DiskStore implements Store {
  readonly stateDir: string;
  readonly #database: Database;
  readonly #unlock: () => void;
  readonly #hashes: Map<string, bigint>;
  #contents: Contents;
  #checksum: bigint;
  #gathering: Batch | undefined;
  #settled: Promise<void> = Promise.resolve();
  #closed: Promise<void> | undefined;

  constructor(stateDir: string, database: Database, loaded: Loaded, unlock: () => void) {
    this.stateDir = stateDir;
    this.#database = database;
    this.#unlock = unlock;
    this.#contents = loaded.contents;
    this.#hashes = loaded.hashes;
    this.#checksum = loaded.checksum;
  }

  take<Kind extends RecordKind>(kind: Kind): Contents[Kind] {
    const records = this.#contents[kind];
    this.#contents = { ...this.#contents, [kind]: noContents()[kind] };
    return records;
  }

  write(...changes: Change[]): Promise<void> {
    if (this.#closed) return Promise.reject(new IllegalStateException('The daemon has closed its store.'));
    this.#gathering ??= this.#nextBatch();
    for (const { key, text } of changes) this.#gathering.changes.set(key, text);
    return this.#gathering.committed;
  }

  settled(): Promise<void> {
    return this.#settled;
  }

  close(): Promise<void> {
    this.#closed ??= this.#settled.then(() => this.#database.close()).finally(this.#unlock);
    return this.#closed;
  }

  #nextBatch(): Batch {
    const changes = new Map<string, string | null>();
    const committed = this.#settled.then(() => {
      this.#gathering = undefined;
      return this.#commit(changes);
    });
    this.#settled = committed.catch(() => {});
    return { changes, committed };
  }

  async #commit(changes: ReadonlyMap<string, string | null>): Promise<void> {
    const hashes = new Map<string, bigint>();
    let checksum = this.#checksum;
    for (const [key, text] of changes) {
      if (text !== null) hashes.set(key, hashRecord(key, text));
      checksum ^= (this.#hashes.get(key) ?? 0n) ^ (hashes.get(key) ?? 0n);
    }
    try {
      await this.#database.batch(() => {
        for (const [key, text] of changes) {
          if (text === null) this.#database.remove(Buffer.from(key));
          else this.#database.put(Buffer.from(key), Buffer.from(text));
        }
        this.#database.put(Buffer.from(CHECKSUM_KEY), Buffer.from(formatChecksum(checksum)));
      });
    } catch (error) {
      const cause = await causeOf(error as CommitFailure);
      throw new IllegalStateException(
        `The daemon could not write to its state directory ${this.stateDir} (${cause.message}), so nothing was ` +
          'changed. Check that the disk has room, and try again.',
        { cause },
      );
    }
    this.#checksum = checksum;
    for (const key of changes.keys()) this.#hashes.delete(key);
    for (const [key, hash] of hashes) this.#hashes.set(key, hash);
  }
}

type CommitFailure = Error & { commitError?: Promise<never> };

/** Nothing promises that the reason comes. */
const CAUSE_WAIT_MS = 100;

/** lmdb gives the reason through a second promise, which ends the process unless it is caught. */
function causeOf(error: CommitFailure): Promise<Error> {
  const cause = error.commitError?.catch((reason: Error) => reason) ?? error;
  return Promise.race([cause, new Promise<Error>((resolve) => setTimeout(resolve, CAUSE_WAIT_MS, error))]);
}
