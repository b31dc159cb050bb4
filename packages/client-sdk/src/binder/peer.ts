import { DeadObjectException } from '../errors/exceptions.ts';
import { deferred } from '../util/deferred.ts';
import { type Address, type Frame, FrameKind, NO_ADDRESS, ProtocolError } from '../wire/frame.ts';
import { LINGER_MS, type Link, type LinkListener } from '../wire/link.ts';
import { Outbox } from '../wire/outbox.ts';
import type { Endpoint } from './endpoint.ts';
import { Holds } from './exports.ts';
import { describeEnd, describeParty, type Identity, OUTSIDER_UID, SYSTEM_PARTY } from './identity.ts';
import { Imports } from './imports.ts';
import { IncomingCalls } from './incoming-calls.ts';
import { OnewayCalls } from './oneway-calls.ts';
import { OutgoingCalls } from './outgoing-calls.ts';
import { ParcelTransfer } from './parcel-transfer.ts';
import { MAX_BACKLOG_BYTES } from './queue-limits.ts';

export const DAEMON_GONE =
  'system_server has gone, and with it every service. Start it again, and make a new connect().';

/**
 * All that an endpoint has to do with one other party.
 *
 *   linking ──attach──> linked ──the link ends──> closed ──the daemon says settled──> forgotten
 *
 * Frames written while linking wait in the outbox. A closed peer keeps what it held until it is settled, because
 * it may have passed those references to someone who has not claimed them yet.
 */
export class Peer implements LinkListener {
  readonly endpoint: Endpoint;
  readonly party: number;
  readonly holds: Holds;
  readonly outbox = new Outbox(() => this.deadError());
  readonly imports = new Imports(this);
  readonly parcels = new ParcelTransfer(this);
  readonly outgoing = new OutgoingCalls(this);
  readonly incoming = new IncomingCalls(this);
  readonly oneway = new OnewayCalls(this);
  /** What the daemon said of it. No frame is taken before that. */
  identity: Identity;
  closed = false;
  readonly #whenClosed = deferred();
  #link: Link | null = null;
  #failure: Error | null = null;
  #ending = false;

  constructor(endpoint: Endpoint, party: number) {
    this.endpoint = endpoint;
    this.party = party;
    this.holds = new Holds(endpoint.exports);
    this.identity = { party, uid: OUTSIDER_UID, pid: 0, packageName: null, permissions: [] };
  }

  get name(): string {
    return this.linked ? describeParty(this.identity) : 'the other process';
  }

  /** Whether it has ever had a link. */
  get linked(): boolean {
    return this.#link !== null;
  }

  get whenClosed(): Promise<void> {
    return this.#whenClosed.promise;
  }

  attach(link: Link, identity: Identity, receiveLimit: number): void {
    this.identity = identity;
    this.#link = link;
    link.listener = this;
    link.limit = receiveLimit;
    link.pollMicros = this.endpoint.busyPollMicros;
    this.outbox.open(link);
    if (this.#ending) link.end();
  }

  /** Sends a frame that is all header. */
  control(kind: number, id: number, address: Address, code = 0): void {
    if (this.closed) return;
    this.outbox.frame(kind, id, address, code);
    this.flushSoon();
  }

  /** For frames that cannot be refused. A party that provokes them and does not read loses its link. */
  flushSoon(): void {
    if (this.outbox.backlog > 2 * MAX_BACKLOG_BYTES + this.endpoint.sendLimit) {
      this.#link?.destroy(new ProtocolError('requests without reading the answers'));
    }
    this.outbox.schedule();
  }

  onFrame(frame: Frame): void {
    switch (frame.kind) {
      case FrameKind.Call:
        this.incoming.onCall(frame);
        break;
      case FrameKind.Reply:
        this.outgoing.onReply(frame);
        break;
      case FrameKind.Oneway:
        this.oneway.onCall(frame);
        break;
      default:
        this.#onControl(frame);
    }
  }

  /** Lets what was sent leave, for a bounded time, and then closes. */
  async end(): Promise<void> {
    this.#ending = true;
    this.outbox.flush();
    this.#link?.end();
    const deadline = setTimeout(() => this.destroy(), LINGER_MS);
    await this.whenClosed;
    clearTimeout(deadline);
  }

  destroy(error: Error | null = null): void {
    if (this.#link === null) this.onClose(error);
    else this.#link.destroy(error);
  }

  onClose(error: Error | null): void {
    if (this.closed) return;
    this.closed = true;
    this.#failure = error;
    if (error instanceof ProtocolError) this.endpoint.report(`Disconnected ${this.name}: it sent ${error.message}.`);
    this.outbox.close();
    this.imports.close();
    this.outgoing.close();
    this.incoming.close();
    this.oneway.close();
    this.endpoint.onPeerClosed(this);
    this.#whenClosed.resolve();
  }

  /** Lets go of all that was kept alive for its sake. */
  forget(): void {
    this.holds.releaseAll();
    this.parcels.unpinAll();
  }

  deadError(): DeadObjectException {
    const message =
      this.endpoint.closeReason ??
      (this.party === SYSTEM_PARTY
        ? DAEMON_GONE
        : `This binder is dead: ${describeEnd(this.linked ? this.identity : null)}. ` +
          'A binder does not come back; get a new one from its owner, or by binding.');
    return new DeadObjectException(message, this.#failure === null ? undefined : { cause: this.#failure });
  }

  #onControl(frame: Frame): void {
    if (frame.size > 0) throw new ProtocolError(`a frame of kind ${frame.kind} with a body`);
    switch (frame.kind) {
      case FrameKind.Cancel:
        this.incoming.onCancel(frame.id);
        break;
      case FrameKind.Credit:
        this.imports.find(frame)?.window.credit(frame.code);
        break;
      case FrameKind.Acquire:
        this.#onAcquire(frame);
        break;
      case FrameKind.Acquired:
        this.imports.onAcquired(frame.id, frame.code === 1);
        break;
      case FrameKind.Unpin:
        this.parcels.onUnpin(frame.id);
        break;
      case FrameKind.Release:
        this.holds.release(frame, frame.code);
        break;
      default:
        throw new ProtocolError('a second greeting');
    }
  }

  #onAcquire(frame: Frame): void {
    const entry = this.endpoint.exports.find(frame);
    if (entry !== undefined) this.holds.grant(entry);
    this.control(FrameKind.Acquired, frame.id, NO_ADDRESS, entry === undefined ? 0 : 1);
  }
}
