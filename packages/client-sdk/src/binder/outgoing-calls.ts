import { QueueFullException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Frame, FrameKind, NO_ADDRESS } from '../wire/frame.ts';
import { checkOptions, raceOptions, watchOptions } from './call-options.ts';
import { CallTable } from './call-table.ts';
import type { CallOptions, IBinder } from './ibinder.ts';
import type { Import } from './imports.ts';
import type { Peer } from './peer.ts';
import { MAX_CALLS_IN_FLIGHT, ONEWAY_OVERHEAD_BYTES } from './queue-limits.ts';
import { readFailure, Status } from './replies.ts';

interface PendingCall {
  readonly id: number;
  /** Held so that the proxy is not collected, and released, while its call is out. */
  readonly proxy: IBinder;
  readonly readReply: (reply: Parcel | null, context: never) => unknown;
  readonly context: unknown;
  readonly resolve: (value: never) => void;
  readonly reject: (reason: unknown) => void;
  readonly stopWatching: (() => void) | null;
}

/** The calls that we make to one other party. */
export class OutgoingCalls {
  readonly #peer: Peer;
  readonly #pending = new CallTable<PendingCall>();

  constructor(peer: Peer) {
    this.#peer = peer;
  }

  get size(): number {
    return this.#pending.size;
  }

  call<T, C>(
    proxy: IBinder,
    target: Import,
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options: CallOptions | undefined,
    context: C,
  ): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (options !== undefined) checkOptions(options);
      if (this.#pending.size >= MAX_CALLS_IN_FLIGHT) throw tooManyCalls(this.#peer.name);
      const id = this.#pending.freeId();
      this.#peer.parcels.write(FrameKind.Call, id, target, code, data);
      const stopWatching = options === undefined ? null : this.#watch(id, options);
      this.#pending.add({ id, proxy, readReply, context, resolve, reject, stopWatching });
      if (this.#pending.size === 1) this.#peer.outbox.scheduleLoneCall();
      else this.#peer.outbox.schedule();
    });
  }

  send(proxy: IBinder, target: Import, code: number, data: Parcel, options: CallOptions | undefined): Promise<void> {
    const { outbox, parcels } = this.#peer;
    try {
      if (options !== undefined) checkOptions(options);
      target.window.checkLimit();
      target.window.spend(parcels.write(FrameKind.Oneway, 0, target, code, data) + ONEWAY_OVERHEAD_BYTES);
    } catch (error) {
      return Promise.reject(error);
    }
    const written = outbox.written();
    const sent = target.window.hasRoom ? written : target.window.roomAfter(written, proxy);
    outbox.schedule();
    return options === undefined ? sent : raceOptions(sent, options);
  }

  onReply(frame: Frame): void {
    // Read first: even a reply that nobody waits for any more brings references that must be counted.
    const reply = this.#peer.parcels.read(frame);
    const call = this.#finish(frame.id);
    if (call === undefined) return;
    try {
      reply.readException();
      if (frame.code > Status.UnknownCode) throw readFailure(frame.code, reply);
      call.resolve(call.readReply(frame.code === Status.Ok ? reply : null, call.context as never) as never);
    } catch (error) {
      call.reject(error);
    }
  }

  /** Cancels the calls that were made through `proxy`. */
  abandon(proxy: IBinder, makeError: () => Error): void {
    for (const call of this.#pending.all()) if (call.proxy === proxy) this.#cancel(call.id, makeError());
  }

  close(): void {
    for (const { id } of this.#pending.all()) this.#finish(id)?.reject(this.#peer.deadError());
  }

  #watch(id: number, options: CallOptions): () => void {
    return watchOptions(options, (reason) => this.#cancel(id, reason));
  }

  #cancel(id: number, reason: unknown): void {
    this.#finish(id)?.reject(reason);
    this.#peer.control(FrameKind.Cancel, id, NO_ADDRESS);
  }

  #finish(id: number): PendingCall | undefined {
    const call = this.#pending.take(id);
    call?.stopWatching?.();
    return call;
  }
}

export function tooManyCalls(callee: string): QueueFullException {
  return new QueueFullException(
    `${MAX_CALLS_IN_FLIGHT} calls are already waiting for ${callee}, so this one was not made. Await some first.`,
  );
}
