import { IllegalArgumentException, QueueFullException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { tooLarge } from '../parcel/payload.ts';
import { badParcel } from '../parcel/value-errors.ts';
import { type Address, type Frame, FrameKind, NO_ADDRESS, REFERENCE_BYTES, type WireReference } from '../wire/frame.ts';
import { MAX_DEPTH, MiB } from '../wire/limits.ts';
import { NONE } from '../wire/memory.ts';
import { pack, unpack } from '../wire/msgpack.ts';
import { Binder } from './binder.ts';
import { type IBinder, REFERENT } from './ibinder.ts';
import { nextFreeId } from './ids.ts';
import type { Import } from './imports.ts';
import type { Peer } from './peer.ts';
import { BinderProxy } from './proxy.ts';
import { MAX_BACKLOG_BYTES, MAX_UNCONFIRMED_OWNERS, MAX_UNCONFIRMED_REFERENCES } from './queue-limits.ts';

const NO_OWNER = 0xffffffff;
const DEAD_REFERENCE: WireReference = { ...NO_ADDRESS, owner: NO_OWNER, pin: 0 };

/** Turns parcels into frames for one other party, and its frames into parcels, counting the references in them. */
export class ParcelTransfer {
  readonly #peer: Peer;
  /** Proxies that we passed on, kept alive until the receiver holds them in its own right. */
  readonly #pins = new Map<number, BinderProxy>();
  #lastPin = 0;
  /** References from the other party that their owners have not confirmed yet. */
  #unconfirmed = 0;
  /** How many of those made us start a link. */
  #unconfirmedOwners = 0;
  #onConfirmed: (() => void) | null = null;

  constructor(peer: Peer) {
    this.#peer = peer;
  }

  get pinCount(): number {
    return this.#pins.size;
  }

  /** Returns the parcel's size. If this throws, nothing was written or counted. */
  write(kind: number, id: number, address: Address, code: number, parcel: Parcel): number {
    const { outbox, endpoint } = this.#peer;
    const { values, binders, blobs } = parcel;
    parcel.readException();
    if (outbox.backlog > MAX_BACKLOG_BYTES) throw this.#backlogError();
    const referents = binders.length === 0 ? NONE : binders.map((binder) => this.#referentOf(binder));

    const body = values.length === 0 ? null : pack(values);
    let size = binders.length * REFERENCE_BYTES + (body === null ? 0 : body.end - body.start);
    for (let index = 0; index < blobs.length; index++) size += (blobs[index] as Uint8Array).length;
    if (size > endpoint.sendLimit) throw tooLarge(String(size), endpoint.sendLimit);

    if (blobs.length > 0) this.#writeBlobs(parcel);
    const references = referents.length === 0 ? NONE : referents.map((binder) => this.#referenceTo(binder));
    outbox.frame(kind, id, address, code, parcel.token, body, references);
    return size;
  }

  /** For a small parcel of plain values that must be sent whatever the backlog. */
  writeUnchecked(kind: number, id: number, code: number, parcel: Parcel): void {
    this.#peer.outbox.frame(kind, id, NO_ADDRESS, code, 0, pack(parcel.values));
  }

  /** Never throws: what is wrong with the parcel becomes its `failure`, which costs the sender only this call. */
  read(frame: Frame): Parcel {
    const parcel = new Parcel();
    parcel.token = frame.token;
    parcel.blobs = frame.blobs;
    if (frame.references.length > 0) parcel.binders = frame.references.map((each) => this.#binderFor(each, parcel));
    if (frame.bodyEnd > frame.bodyStart) {
      const values = unpack(frame.bytes, frame.bodyStart, frame.bodyEnd);
      if (values !== null) parcel.values = values;
      else parcel.failure = badParcel(`the parcel is malformed, or nested more than ${MAX_DEPTH} deep`);
    }
    return parcel;
  }

  onUnpin(pin: number): void {
    const entry = this.#pins.get(pin)?.entry;
    this.#pins.delete(pin);
    if (entry == null) return;
    entry.pins--;
    entry.peer.imports.releaseIfDue(entry);
  }

  unpinAll(): void {
    for (const pin of this.#pins.keys()) this.onUnpin(pin);
  }

  /** Calls back once every reference that the other party passed to us is ours, or dead. */
  whenConfirmed(callback: () => void): void {
    if (this.#unconfirmed === 0) callback();
    else this.#onConfirmed = callback;
  }

  #writeBlobs(parcel: Parcel): void {
    const { outbox } = this.#peer;
    for (const blob of parcel.blobs) outbox.blob(blob);
    if (parcel.blobsAre !== 'pooled') return;
    outbox.giveBackOnceWritten(parcel.blobs);
    parcel.blobs = NONE;
  }

  #referentOf(binder: IBinder): Binder | BinderProxy {
    const referent = binder[REFERENT]();
    if (referent instanceof Binder) return referent;
    if (!(referent instanceof BinderProxy)) throw new IllegalArgumentException('To make a binder, extend Binder.');
    const system = referent.entry?.peer.endpoint.system;
    if (system !== undefined && system !== this.#peer.endpoint.system) {
      throw new IllegalArgumentException('A binder from one system_server cannot be sent through another.');
    }
    return referent;
  }

  #referenceTo(binder: Binder | BinderProxy): WireReference {
    const peer = this.#peer;
    if (binder instanceof Binder) {
      const entry = peer.endpoint.exports.add(binder);
      peer.holds.grant(entry);
      return { owner: peer.endpoint.identity.party, node: entry.node, secret: entry.secret, pin: 0 };
    }
    const { entry } = binder;
    if (entry === null) return DEAD_REFERENCE;
    // A binder on its way home needs no pin: our release would travel behind it on the same link.
    const pin = entry.peer === peer ? 0 : this.#pin(binder, entry);
    return { owner: entry.peer.party, node: entry.node, secret: entry.secret, pin };
  }

  #pin(proxy: BinderProxy, entry: Import): number {
    entry.pins++;
    if (entry.until === 'passedOn') entry.until = 'unpinned';
    this.#lastPin = nextFreeId(this.#lastPin, this.#pins);
    this.#pins.set(this.#lastPin, proxy);
    return this.#lastPin;
  }

  #binderFor(reference: WireReference, parcel: Parcel): IBinder {
    const peer = this.#peer;
    const { endpoint } = peer;
    const { owner, pin } = reference;
    // The daemon's root object has no secret and is each party's own, so nobody may name it to another.
    if (owner === NO_OWNER || reference.secret === 0) return BinderProxy.dead();
    if (owner === peer.party && pin === 0) return peer.imports.receive(reference);
    if (owner !== endpoint.identity.party) return this.#acquire(reference, parcel);

    const binder = endpoint.exports.find(reference)?.binder;
    if (pin !== 0) peer.control(FrameKind.Unpin, pin, NO_ADDRESS);
    if (binder === undefined)
      parcel.failure ??= badParcel('the parcel names a binder that this process never gave out');
    return binder ?? BinderProxy.dead();
  }

  #acquire(reference: WireReference, parcel: Parcel): IBinder {
    const { endpoint } = this.#peer;
    const { owner, pin } = reference;
    const newOwners = endpoint.findPeer(owner) === undefined ? 1 : 0;
    if (
      this.#unconfirmed >= MAX_UNCONFIRMED_REFERENCES ||
      this.#unconfirmedOwners + newOwners > MAX_UNCONFIRMED_OWNERS
    ) {
      this.#peer.control(FrameKind.Unpin, pin, NO_ADDRESS);
      parcel.failure ??= badParcel('too many binders of other processes were passed on at once; send them in parts');
      return BinderProxy.dead();
    }
    this.#unconfirmed++;
    this.#unconfirmedOwners += newOwners;
    return endpoint.peer(owner).imports.acquire(reference, () => {
      this.#unconfirmedOwners -= newOwners;
      this.#confirm(pin);
    });
  }

  #confirm(pin: number): void {
    this.#peer.control(FrameKind.Unpin, pin, NO_ADDRESS);
    if (--this.#unconfirmed > 0) return;
    this.#onConfirmed?.();
    this.#onConfirmed = null;
  }

  #backlogError(): QueueFullException {
    return new QueueFullException(
      `${MAX_BACKLOG_BYTES / MiB} MiB are waiting for ${this.#peer.name} to read them, so this was not sent. ` +
        'Await earlier calls first.',
    );
  }
}
