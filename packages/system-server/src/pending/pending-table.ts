import type { Intent } from '@nodebinder/client-sdk';
import { PendingRecord, type PendingSpec } from './pending-record.ts';

/**
 * Finds live records by key, without keeping them alive: parties do that by holding them, and the daemon by keeping
 * them in a notification or a queued intent.
 */
export class PendingTable {
  readonly #byKey = new Map<string, WeakRef<PendingRecord>>();
  /** The uncancelled records that some party holds, by owner. These count against the quota. */
  readonly #held = new Map<string, Set<PendingRecord>>();
  readonly #collected = new FinalizationRegistry<string>((key) => {
    if (this.find(key) === undefined) this.#byKey.delete(key);
  });

  get size(): number {
    return this.#byKey.size;
  }

  find(key: string): PendingRecord | undefined {
    return this.#byKey.get(key)?.deref();
  }

  all(): PendingRecord[] {
    return [...this.#byKey.values()].flatMap((reference) => reference.deref() ?? []);
  }

  countHeld(owner: string): number {
    return this.#held.get(owner)?.size ?? 0;
  }

  add(spec: PendingSpec, intents: readonly Intent[]): PendingRecord {
    const record = new PendingRecord(spec, intents, this.#setHeld);
    this.#byKey.set(spec.key, new WeakRef(record));
    this.#collected.register(record, spec.key);
    return record;
  }

  cancel(record: PendingRecord): void {
    record.intents = [];
    this.#setHeld(record, false);
    if (this.find(record.spec.key) === record) this.#byKey.delete(record.spec.key);
  }

  readonly #setHeld = (record: PendingRecord, held: boolean): void => {
    const { owner } = record.spec.creator;
    const records = this.#held.get(owner) ?? new Set();
    if (held && record.intents.length > 0) records.add(record);
    else records.delete(record);
    if (records.size > 0) this.#held.set(owner, records);
    else this.#held.delete(owner);
  };
}
