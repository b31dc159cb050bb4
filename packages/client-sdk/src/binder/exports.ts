// The owner's side of reference counting: which of our binders other parties hold.
import { type Address, ProtocolError } from '../wire/frame.ts';
import type { Binder } from './binder.ts';
import { ON_HELD } from './ibinder.ts';
import { nextFreeId } from './ids.ts';
import { newSecret } from './secrets.ts';

export interface Export extends Address {
  readonly binder: Binder;
  holders: number;
}

/** One party's hold on one export. */
export interface Hold {
  readonly target: Export;
  /**
   * How many times the party was given it. Its release says how many it has seen, so one that is still on its way
   * keeps the object alive.
   */
  count: number;
  /** One-way bytes received and not yet handled, and handled but not yet reported. */
  queuedBytes: number;
  handledBytes: number;
}

/** The binders of one endpoint that someone else holds. This is what keeps them from being collected. */
export class ExportTable {
  readonly #byNode = new Map<number, Export>();
  readonly #byBinder = new Map<Binder, Export>();
  #lastNode = 0;

  get size(): number {
    return this.#byNode.size;
  }

  /** The caller must give the result a holder. */
  add(binder: Binder): Export {
    let entry = this.#byBinder.get(binder);
    if (entry === undefined) {
      this.#lastNode = nextFreeId(this.#lastNode, this.#byNode);
      entry = { node: this.#lastNode, secret: newSecret(), binder, holders: 0 };
      this.#byNode.set(entry.node, entry);
      this.#byBinder.set(binder, entry);
      binder[ON_HELD](true);
    }
    return entry;
  }

  find({ node, secret }: Address): Export | undefined {
    const entry = this.#byNode.get(node);
    return entry?.secret === secret ? entry : undefined;
  }

  dropHolder(entry: Export): void {
    if (--entry.holders > 0 || this.#byNode.get(entry.node) !== entry) return;
    this.#byNode.delete(entry.node);
    this.#byBinder.delete(entry.binder);
    entry.binder[ON_HELD](false);
  }
}

/** What one other party holds of ours, and so may call. */
export class Holds {
  readonly #table: ExportTable;
  readonly #byNode = new Map<number, Hold>();

  constructor(table: ExportTable) {
    this.#table = table;
  }

  get size(): number {
    return this.#byNode.size;
  }

  grant(target: Export): void {
    const hold = this.#byNode.get(target.node);
    if (hold !== undefined) {
      hold.count++;
      return;
    }
    target.holders++;
    this.#byNode.set(target.node, { target, count: 1, queuedBytes: 0, handledBytes: 0 });
  }

  find({ node, secret }: Address): Hold | undefined {
    const hold = this.#byNode.get(node);
    return hold?.target.secret === secret ? hold : undefined;
  }

  release(address: Address, count: number): void {
    const hold = this.find(address);
    if (hold === undefined || count > hold.count)
      throw new ProtocolError('a release of a binder that it does not hold');
    hold.count -= count;
    if (hold.count > 0) return;
    this.#byNode.delete(address.node);
    this.#table.dropHolder(hold.target);
  }

  releaseAll(): void {
    for (const hold of this.#byNode.values()) this.#table.dropHolder(hold.target);
    this.#byNode.clear();
  }
}
