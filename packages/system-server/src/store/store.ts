import { type Change, type Contents, noContents, type RecordKind } from './records.ts';

/** What the daemon keeps from one run to the next. It is read once, at the start, and only written from then on. */
export interface Store {
  /** Null for a store that keeps nothing. */
  readonly stateDir: string | null;
  /** The records of one kind as they were found. The store lets go of them, so each kind has one owner. */
  take<Kind extends RecordKind>(kind: Kind): Contents[Kind];
  /** Resolves once all the changes are on disk, or rejects with none made. Writes take effect and settle in order. */
  write(...changes: Change[]): Promise<void>;
  /** Resolves when the writes so far have succeeded or failed. */
  settled(): Promise<void>;
  /** Finishes the writes that were asked for. */
  close(): Promise<void>;
}

/** Rejects with a StoreError. lmdb is loaded only if there is a directory. */
export async function openStore(stateDir: string | null | undefined): Promise<Store> {
  if (stateDir === null || stateDir === undefined) {
    const nothing = async (): Promise<void> => {};
    return { stateDir: null, take: (kind) => noContents()[kind], write: nothing, settled: nothing, close: nothing };
  }
  const { openDiskStore } = await import('./open-disk-store.ts');
  return openDiskStore(stateDir);
}
