import type { Readable, Writable } from 'node:stream';
import { type DeathRecipient, type IBinder, isBinder } from '../binder/ibinder.ts';
import { deferred } from '../util/deferred.ts';
import {
  ask,
  broken,
  closed,
  dropped,
  flatten,
  messageOf,
  PipeBinder,
  Request,
  revive,
  type Side,
  tell,
  unexpected,
} from './protocol.ts';

const collected = new FinalizationRegistry<Port<Readable | Writable>>((port) => port.onCollected());

/**
 * Where an open end hears from the other. Other processes keep a port alive, so it holds its stream weakly for as long
 * as nobody could miss it: a stream that is dropped is collected, and the other end is told.
 */
export abstract class Port<S extends Readable | Writable> extends PipeBinder implements DeathRecipient {
  /** Only until the meeting: the maker holds this port, and no collector sees a cycle that spans processes. */
  protected ticket: IBinder | null = null;
  /** The other end's port, from the meeting until this end is over. */
  protected peer: IBinder | null = null;
  /** Why the stream cannot go on. */
  protected failure: Error | null = null;
  readonly #side: Side;
  readonly #stream: WeakRef<S>;
  readonly #met = deferred();
  #kept: S | null = null;
  #over = false;
  /** What the other end is still to be told, if this one failed before they met. */
  #farewell: Error | null = null;

  constructor(side: Side, stream: S) {
    super();
    this.#side = side;
    this.#stream = new WeakRef(stream);
    collected.register(stream, this, this);
    stream.on('newListener', () => this.keepStream(true));
  }

  /** Data may arrive before this returns. */
  open(ticket: IBinder): void {
    this.ticket = ticket;
    ask(ticket, Request.Open, this).then(
      (peer) => this.#meet(peer),
      (failure: Error) => this.fail(failure),
    );
  }

  /** The stream was destroyed. Unless the data had ended, that is an error at the other end. */
  onDestroyed(error: Error | null): void {
    this.#leave(closed(this.#side, error === null ? null : messageOf(error)));
  }

  onCollected(): void {
    this.#leave(dropped(this.#side));
  }

  binderDied(): void {
    this.fail(broken());
  }

  protected get stream(): S | undefined {
    return this.#kept ?? this.#stream.deref();
  }

  /** Resolves when there is a peer, or never will be. */
  protected get met(): Promise<void> {
    return this.#met.promise;
  }

  protected get over(): boolean {
    return this.#over;
  }

  protected keepStream(keep: boolean): void {
    this.#kept = keep && !this.#over ? (this.#stream.deref() ?? null) : null;
  }

  protected override serve(request: number, argument: unknown): unknown {
    if (request === Request.Fail) return this.fail(revive(argument));
    throw unexpected(request, argument);
  }

  /** From here on, nothing that befalls one end concerns the other. */
  protected finish(): void {
    this.#over = true;
    this.#kept = null;
    collected.unregister(this);
    this.peer?.unlinkToDeath(this);
    this.peer = null;
    this.ticket = null;
    this.#met.resolve();
  }

  protected fail(failure: Error): void {
    if (this.#over) return;
    const { stream } = this;
    this.failure = failure;
    this.finish();
    stream?.destroy(failure);
  }

  #leave(failure: Error): void {
    if (this.#over) return;
    if (this.peer !== null) tell(this.peer, Request.Fail, flatten(failure));
    else this.#farewell = failure;
    if (this.ticket !== null) tell(this.ticket, Request.Withdraw, [this, flatten(failure)]);
    this.failure = failure;
    this.finish();
  }

  #meet(peer: unknown): void {
    if (!isBinder(peer)) return;
    if (this.#farewell !== null) tell(peer, Request.Fail, flatten(this.#farewell));
    if (!peer.isBinderAlive()) this.fail(broken());
    if (this.#over) return;
    this.peer = peer;
    this.ticket = null;
    peer.linkToDeath(this);
    this.#met.resolve();
  }
}
