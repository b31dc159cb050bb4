import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { Endpoint } from '../binder/endpoint.ts';
import type { Peer } from '../binder/peer.ts';
import type { Address } from '../wire/frame.ts';
import type { Link } from '../wire/link.ts';
import { answer, dial, welcome } from './handshake.ts';
import type { Introduction, Session, SessionListener } from './session-protocol.ts';
import { type Remote, unawaited } from './system-interface.ts';

/** Sockets that have connected and not yet proved who they are. */
const MAX_UNPROVEN_LINKS = 4096;

/** Makes one party's direct links to the others, with the daemon's introductions. */
export class PeerLinks implements Omit<SessionListener, 'trace'> {
  readonly #endpoint: Endpoint;
  readonly #session: Remote<Session>;
  readonly #server = createServer({ pauseOnConnect: true }, (socket) => this.#answer(socket));
  readonly #handshaking = new Set<Link>();
  /** Peers that the daemon would not introduce, and so expects no word of. */
  readonly #strangers = new WeakSet<Peer>();
  /** Parties whose link has ended while references from them are still being claimed. */
  readonly #draining = new Set<number>();

  constructor(endpoint: Endpoint, session: Remote<Session>) {
    this.#endpoint = endpoint;
    this.#session = session;
  }

  async listen(path: string): Promise<void> {
    // Without `exclusive`, a cluster worker would leave the listening to its primary.
    // A Unix socket with a full backlog refuses a dial at once, which would make a busy process look dead.
    await once(this.#server.listen({ path, exclusive: true, backlog: MAX_UNPROVEN_LINKS }), 'listening');
    this.#server.on('error', (error) => this.#endpoint.report('Could not accept a connection.', error));
  }

  link(peer: Peer): void {
    this.#session.introduce(peer.party).then(
      (introduction) => this.#follow(introduction, peer),
      (error: Error) => peer.destroy(error),
    );
  }

  closed(peer: Peer): void {
    if (this.#strangers.has(peer)) return;
    this.#draining.add(peer.party);
    peer.parcels.whenConfirmed(() => {
      this.#draining.delete(peer.party);
      this.#reportDrained(peer.party);
    });
  }

  peerGone(party: number): void {
    const peer = this.#endpoint.findPeer(party);
    // A link is left to end by itself, so that what the party sent last is still read.
    if (peer === undefined && !this.#draining.has(party)) this.#reportDrained(party);
    else if (peer?.linked === false) peer.destroy();
  }

  peerSettled(party: number): void {
    this.#endpoint.settle(party);
  }

  close(): void {
    this.#server.close();
    for (const link of this.#handshaking) link.destroy();
  }

  /** A party that is leaving says nothing: what it passed on must stay alive until all its peers have drained it. */
  #reportDrained(party: number): void {
    if (this.#endpoint.closeReason === null) unawaited(this.#session.drained(party));
  }

  #follow(introduction: Introduction, peer: Peer): void {
    if (peer.closed || peer.linked || introduction.action === 'wait') return;
    if (introduction.action === 'give-up') {
      this.#strangers.add(peer);
      peer.destroy();
      return;
    }
    const link = dial(introduction.path, introduction.ticket, {
      onGreeting: () => {
        if (peer.closed || peer.linked) {
          link.destroy();
          return;
        }
        this.#handshaking.delete(link);
        peer.attach(link, introduction.identity, this.#endpoint.sendLimit);
      },
      onFailure: (error) => {
        this.#handshaking.delete(link);
        if (!peer.linked) peer.destroy(error);
      },
    });
    this.#handshaking.add(link);
  }

  #answer(socket: Socket): void {
    if (this.#handshaking.size >= MAX_UNPROVEN_LINKS) {
      socket.destroy();
      return;
    }
    const link = answer(socket, {
      onGreeting: ({ node, secret }) => this.#admit(link, { node, secret }).catch(() => link.destroy()),
      onFailure: () => this.#handshaking.delete(link),
    });
    this.#handshaking.add(link);
  }

  async #admit(link: Link, ticket: Address): Promise<void> {
    const identity = await this.#session.redeem(ticket);
    const known = identity === null ? undefined : this.#endpoint.findPeer(identity.party);
    const isUnwanted = known === undefined ? this.#endpoint.closeReason !== null : known.linked;
    if (identity === null || isUnwanted || !this.#handshaking.delete(link)) {
      link.destroy();
      return;
    }
    welcome(link, identity.party);
    (known ?? this.#endpoint.addPeer(identity.party)).attach(link, identity, this.#endpoint.sendLimit);
  }
}
