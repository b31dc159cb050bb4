import { declareLimit } from '../parcel/payload.ts';
import { FORWARDING_ALLOWANCE_BYTES } from '../wire/limits.ts';
import { ExportTable } from './exports.ts';
import { type Identity, SYSTEM_PARTY } from './identity.ts';
import { Peer } from './peer.ts';

/** How an endpoint gets its links, and whom it tells of their end. */
export interface Switchboard {
  /** Must in time `attach` or `destroy` the peer. */
  link(peer: Peer): void;
  closed(peer: Peer): void;
  /** Logs what has no caller to be thrown to. */
  report(message: string, error?: unknown): void;
}

/** The sizes of an endpoint's tables, for finding leaks. */
export interface EndpointCounts {
  peers: number;
  exports: number;
  imports: number;
  pins: number;
  calls: number;
}

/** One party's binder runtime: its exported binders, and its peers. */
export class Endpoint {
  readonly exports = new ExportTable();
  identity: Identity;
  /** Names the daemon that this endpoint belongs to. */
  system = '';
  /** For the links that are made from now on. */
  busyPollMicros = 0;
  /** The message for calls that fail because this endpoint, and not the other, has closed. */
  closeReason: string | null = null;
  readonly #switchboard: Switchboard;
  readonly #peers = new Map<number, Peer>();
  readonly #unsettled = new Map<number, Peer>();
  readonly #limitHolder = Symbol('endpoint');
  #sendLimit = 0;

  constructor(identity: Identity, sendLimit: number, switchboard: Switchboard) {
    this.identity = identity;
    this.sendLimit = sendLimit;
    this.#switchboard = switchboard;
  }

  get sendLimit(): number {
    return this.#sendLimit;
  }

  set sendLimit(bytes: number) {
    this.#sendLimit = bytes;
    // Parcels add the daemon's allowance themselves, and their errors must name the limit that the user set.
    const configured = this.identity.party === SYSTEM_PARTY ? bytes - FORWARDING_ALLOWANCE_BYTES : bytes;
    if (this.closeReason === null) declareLimit(this.#limitHolder, configured);
  }

  /** The peer for `party`, which starts linking if it is new. */
  peer(party: number): Peer {
    const known = this.#peers.get(party);
    if (known !== undefined) return known;
    const peer = this.addPeer(party);
    if (this.closeReason === null) this.#switchboard.link(peer);
    else peer.destroy();
    return peer;
  }

  findPeer(party: number): Peer | undefined {
    return this.#peers.get(party);
  }

  /** For a party whose link the caller already has. */
  addPeer(party: number): Peer {
    const peer = new Peer(this, party);
    this.#peers.set(party, peer);
    return peer;
  }

  onPeerClosed(peer: Peer): void {
    this.#peers.delete(peer.party);
    // Without a link nothing has left this process, so nobody can have been passed anything.
    const mayHavePassedOn = peer.linked && peer.holds.size + peer.parcels.pinCount > 0;
    if (mayHavePassedOn && this.closeReason === null) {
      this.settle(peer.party);
      this.#unsettled.set(peer.party, peer);
    } else {
      peer.forget();
    }
    this.#switchboard.closed(peer);
  }

  /** Everyone to whom `party` passed references has claimed them. */
  settle(party: number): void {
    this.#unsettled.get(party)?.forget();
    this.#unsettled.delete(party);
  }

  report(message: string, error?: unknown): void {
    this.#switchboard.report(message, error);
  }

  /** Ends every link, that to `last` after the others, which may need it to finish linking. */
  async close(reason: string, last?: Peer): Promise<void> {
    this.closeReason ??= reason;
    declareLimit(this.#limitHolder, null);
    const others = [...this.#peers.values()].filter((peer) => peer !== last);
    await Promise.all(others.map((peer) => peer.end()));
    await last?.end();
    for (const party of this.#unsettled.keys()) this.settle(party);
  }

  /** Gives up on peers that are still linking, for when nobody is left to introduce them. */
  abandonUnlinked(): void {
    for (const peer of this.#peers.values()) if (!peer.linked) peer.destroy();
  }

  counts(): EndpointCounts {
    const counts = { peers: 0, exports: this.exports.size, imports: 0, pins: 0, calls: 0 };
    for (const peer of [...this.#peers.values(), ...this.#unsettled.values()]) {
      counts.peers++;
      counts.imports += peer.imports.size;
      counts.pins += peer.parcels.pinCount;
      counts.calls += peer.outgoing.size + peer.incoming.size + peer.oneway.running.size;
    }
    return counts;
  }
}
