import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { Binder } from '@nodebinder/client-sdk';
import {
  type Address,
  answer,
  Endpoint,
  FORWARDING_ALLOWANCE_BYTES,
  type Link,
  NO_ADDRESS,
  type Peer,
  PROTOCOL_VERSION,
  pidProofPath,
  SYSTEM_IDENTITY,
  welcome,
} from '@nodebinder/client-sdk/internal';
import { ADMIN_TICKET } from '../admin/admin-protocol.ts';
import type { Core } from '../server/core.ts';
import { Introductions } from './introductions.ts';
import { type Origin, Party } from './party.ts';
import type { Offer } from './requests.ts';
import { sessionFor } from './session.ts';
import { Tickets } from './tickets.ts';

/** Sockets that have connected and not yet said Hello. */
const MAX_SILENT_LINKS = 4096;
const INVITATION_MS = 60_000;
const OUTSIDER: Origin = { app: null, pid: 0 };

export interface PartyHooks {
  offersFor(party: Party): Offer[];
  onGone(party: Party): void;
}

/** Admits everyone who links to the daemon, and knows who each is. */
export class Parties {
  readonly #core: Core;
  readonly #hooks: PartyHooks;
  readonly #endpoint: Endpoint;
  readonly #introductions: Introductions;
  readonly #byId = new Map<number, Party>();
  readonly #invitations = new Tickets<Origin>();
  readonly #silent = new Set<Link>();
  #lastId = 0;

  constructor(core: Core, hooks: PartyHooks) {
    this.#core = core;
    this.#hooks = hooks;
    this.#endpoint = new Endpoint(SYSTEM_IDENTITY, core.settings.maxTransactionBytes + FORWARDING_ALLOWANCE_BYTES, {
      // Every live party already has a link to the daemon.
      link: (peer) => peer.destroy(),
      closed: (peer) => this.#onClosed(peer),
      report: (message, err) => core.log.error('Binder', message, err === undefined ? {} : { err }),
    });
    this.#endpoint.system = randomUUID();
    this.#introductions = new Introductions({
      find: (id) => this.find(id),
      socketPath: (id) => core.directory.socketPath(id),
      settled: (id) => this.#endpoint.settle(id),
    });
    core.directory.accept((socket) => this.#answer(socket));
  }

  find(id: number): Party | undefined {
    return this.#byId.get(id);
  }

  /** A ticket with which one party, in the next minute, can dial the daemon's socket and be known as `origin`. */
  invite(origin: Origin): Address {
    const ticket = this.#invitations.issue(origin);
    setTimeout(() => this.#invitations.take(ticket), INVITATION_MS).unref();
    return ticket;
  }

  /** Takes over a link that has said Hello. */
  admit(link: Link, origin: Origin): Party {
    const peer = this.#endpoint.addPeer(++this.#lastId);
    const party = new Party(peer, origin, this.#core.packages);
    this.#byId.set(party.id, party);
    const [, session] = sessionFor(party, {
      core: this.#core,
      system: this.#endpoint.system,
      introductions: this.#introductions,
      offers: () => this.#hooks.offersFor(party),
    });
    // The one binder that a party holds from the start, at an address that it need not be told.
    peer.holds.grant({ ...NO_ADDRESS, binder: session as Binder, holders: 0 });
    welcome(link, party.id);
    peer.attach(link, party.identity, this.#core.settings.maxTransactionBytes);
    return party;
  }

  counts(): Record<string, number> {
    const { peers, imports, exports, pins, calls } = this.#endpoint.counts();
    return { parties: this.#byId.size, peers, imports, exports, pins, calls, ...this.#introductions.counts() };
  }

  async close(): Promise<void> {
    const closed = this.#endpoint.close('system_server has shut down.');
    for (const link of this.#silent) link.destroy();
    await closed;
  }

  #answer(socket: Socket): void {
    if (this.#silent.size >= MAX_SILENT_LINKS || this.#endpoint.closeReason !== null) {
      socket.destroy();
      return;
    }
    const link = answer(socket, {
      onGreeting: (hello) => {
        this.#silent.delete(link);
        const origin = this.#originOf(hello);
        if (hello.version !== PROTOCOL_VERSION) {
          // Our Welcome carries our version, with which the other side explains the mismatch.
          welcome(link, 0);
          link.end();
        } else if (origin === undefined || origin.process?.isGone) {
          link.destroy();
        } else {
          this.admit(link, origin);
        }
      },
      onFailure: () => this.#silent.delete(link),
    });
    this.#silent.add(link);
  }

  #originOf(hello: Address): Origin | undefined {
    const carries = ({ node, secret }: Address): boolean => hello.node === node && hello.secret === secret;
    if (carries(NO_ADDRESS)) return OUTSIDER;
    return carries(ADMIN_TICKET) ? { ...OUTSIDER, isAdmin: true } : this.#invitations.take(hello);
  }

  #onClosed(peer: Peer): void {
    const party = this.#byId.get(peer.party);
    if (party?.peer !== peer) return;
    this.#byId.delete(party.id);
    const { directory } = this.#core;
    directory.removeSocket(party.id);
    if (party.process === null) rmSync(pidProofPath(directory.socketPath(party.id)), { force: true, recursive: true });
    this.#introductions.died(party.id);
    peer.parcels.whenConfirmed(() => this.#introductions.drainedByDaemon(party.id));
    this.#hooks.onGone(party);
  }
}
