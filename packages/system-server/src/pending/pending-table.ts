import { type Contents, PendingRecord, type PendingSpec } from './pending-record.ts';

/**
 * Finds live records by key, without keeping them alive: parties do that by holding them, and the daemon by keeping
 * them in a notification or a queued intent.
 */
export class PendingTable {
  readonly #byKey = new Map<string, WeakRef<PendingRecord>>();
  /** The uncancelled records that some party holds, by owner. These count against the quota. */
  readonly #held = new Map<string, { readonly records: Set<PendingRecord>; bytes: number }>();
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

  usageOf(owner: string): { count: number; bytes: number } {
    const held = this.#held.get(owner);
    return { count: held?.records.size ?? 0, bytes: held?.bytes ?? 0 };
  }

  add(spec: PendingSpec, contents: Contents): PendingRecord {
    const record = new PendingRecord(spec, contents, this.#setHeld);
    this.#byKey.set(spec.key, new WeakRef(record));
    this.#collected.register(record, spec.key);
    return record;
  }

  update(record: PendingRecord, contents: Contents): void {
    const wasHeld = this.#held.get(record.spec.creator.owner)?.records.has(record) ?? false;
    this.#setHeld(record, false);
    record.contents = contents;
    this.#setHeld(record, wasHeld);
  }

  cancel(record: PendingRecord): void {
    this.update(record, { intents: [], bytes: 0 });
    if (this.find(record.spec.key) === record) this.#byKey.delete(record.spec.key);
  }

  readonly #setHeld = (record: PendingRecord, held: boolean): void => {
    const { owner } = record.spec.creator;
    const { intents, bytes } = record.contents;
    const usage = this.#held.get(owner) ?? { records: new Set(), bytes: 0 };
    if (usage.records.delete(record)) usage.bytes -= bytes;
    if (held && intents.length > 0) {
      usage.records.add(record);
      usage.bytes += bytes;
    }
    if (usage.records.size > 0) this.#held.set(owner, usage);
    else this.#held.delete(owner);
  };
}
