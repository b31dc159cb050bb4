// The holder's side of reference counting: which of one other party's binders we have proxies for.
import { type Address, FrameKind, ProtocolError } from '../wire/frame.ts';
import { nextFreeId } from './ids.ts';
import { OnewayWindow } from './oneway-window.ts';
import type { Peer } from './peer.ts';
import { BinderProxy } from './proxy.ts';

export class Import implements Address {
  readonly peer: Peer;
  readonly node: number;
  readonly secret: number;
  readonly window = new OnewayWindow();
  /** How many times the owner has counted it as given to us. */
  count = 0;
  proxy: WeakRef<BinderProxy> | null = null;
  /** Until when we hold it. An end of a pipe cannot wait for the collector, as the other end waits for it. */
  until: 'collected' | 'passedOn' | 'unpinned' = 'collected';
  /** How many times it is on its way from us to a third party. */
  pins = 0;

  constructor(peer: Peer, { node, secret }: Address) {
    this.peer = peer;
    this.node = node;
    this.secret = secret;
  }
}

interface Acquisition {
  /** Held so that the proxy is not collected, and released, before the owner has counted it. */
  readonly proxy: BinderProxy;
  readonly entry: Import;
  readonly done: () => void;
}

const collected = new FinalizationRegistry<Import>((entry) => entry.peer.imports.releaseIfUnused(entry));

export class Imports {
  readonly #peer: Peer;
  /** By secret, so that a forged address cannot take the place of a true one. */
  readonly #entries = new Map<number, Import>();
  readonly #acquisitions = new Map<number, Acquisition>();
  #lastAcquisition = 0;

  constructor(peer: Peer) {
    this.#peer = peer;
  }

  get size(): number {
    return this.#entries.size;
  }

  find({ node, secret }: Address): Import | undefined {
    const entry = this.#entries.get(secret);
    return entry?.node === node ? entry : undefined;
  }

  /** The owner itself sent the reference, and has counted it. */
  receive(address: Address): BinderProxy {
    const entry = this.#entryFor(address);
    if (entry === null) return BinderProxy.dead();
    entry.count++;
    return this.#proxyFor(entry);
  }

  /** Someone else sent the reference. `done` is called once the owner counts us as a holder, or never will. */
  acquire(address: Address, done: () => void): BinderProxy {
    const entry = this.#entryFor(address);
    const proxy = entry === null ? BinderProxy.dead() : this.#proxyFor(entry);
    if (entry === null || entry.count > 0) {
      done();
    } else {
      this.#lastAcquisition = nextFreeId(this.#lastAcquisition, this.#acquisitions);
      this.#acquisitions.set(this.#lastAcquisition, { proxy, entry, done });
      this.#peer.control(FrameKind.Acquire, this.#lastAcquisition, entry);
    }
    return proxy;
  }

  onAcquired(id: number, granted: boolean): void {
    const acquisition = this.#acquisitions.get(id);
    if (acquisition === undefined) throw new ProtocolError('an answer to an acquisition that we did not ask for');
    this.#acquisitions.delete(id);
    const { entry, done } = acquisition;
    if (granted) entry.count++;
    else if (entry.count === 0) this.#kill(entry);
    this.releaseIfDue(entry);
    done();
  }

  releaseIfUnused(entry: Import): void {
    // The reference may have arrived again between the collection of its proxy and this notice.
    if (entry.proxy?.deref() !== undefined || this.#entries.get(entry.secret) !== entry) return;
    this.#entries.delete(entry.secret);
    this.#peer.control(FrameKind.Release, 0, entry, entry.count);
  }

  /** Releases what we have given up, once nothing in transit depends on our hold. Its proxy is then dead. */
  releaseIfDue(entry: Import): void {
    if (entry.until !== 'unpinned' || entry.pins > 0 || entry.count === 0) return;
    if (this.#entries.get(entry.secret) !== entry) return;
    this.#kill(entry);
    this.#peer.control(FrameKind.Release, 0, entry, entry.count);
  }

  close(): void {
    for (const entry of this.#entries.values()) this.#kill(entry);
    for (const { done } of this.#acquisitions.values()) done();
    this.#acquisitions.clear();
  }

  #entryFor(address: Address): Import | null {
    if (this.#peer.closed) return null;
    let entry = this.#entries.get(address.secret);
    if (entry === undefined) {
      entry = new Import(this.#peer, address);
      this.#entries.set(entry.secret, entry);
    }
    if (entry.node !== address.node) return null;
    entry.until = 'collected';
    return entry;
  }

  #proxyFor(entry: Import): BinderProxy {
    let proxy = entry.proxy?.deref();
    if (proxy === undefined) {
      proxy = new BinderProxy(entry);
      entry.proxy = new WeakRef(proxy);
      collected.register(proxy, entry);
    }
    return proxy;
  }

  #kill(entry: Import): void {
    if (this.#entries.get(entry.secret) === entry) this.#entries.delete(entry.secret);
    entry.window.fail(() => this.#peer.deadError());
    entry.proxy?.deref()?.die();
  }
}
