import { QueueFullException, RemoteException, TransactionTooLargeException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { isThenable } from '../util/thenable.ts';
import { type Frame, FrameKind, NO_ADDRESS, ProtocolError } from '../wire/frame.ts';
import type { Binder } from './binder.ts';
import { ServedCall } from './current-call.ts';
import { tooManyCalls } from './outgoing-calls.ts';
import type { Peer } from './peer.ts';
import { MAX_CALLS_IN_FLIGHT } from './queue-limits.ts';
import { crossesAsItself, Status, writeFailure } from './replies.ts';
import { describeCall, serve } from './serve.ts';

/** The two-way calls that one other party makes to us. Each gets one reply, unless its caller has stopped waiting. */
export class IncomingCalls {
  readonly #peer: Peer;
  /** Only calls that returned a promise: the others are over before anything can cancel them. */
  readonly #running = new Map<number, ServedCall>();

  constructor(peer: Peer) {
    this.#peer = peer;
  }

  get size(): number {
    return this.#running.size;
  }

  onCall(frame: Frame): void {
    const peer = this.#peer;
    const { id, code } = frame;
    const data = peer.parcels.read(frame);
    const binder = peer.holds.find(frame)?.target.binder;
    if (binder === undefined) {
      peer.control(FrameKind.Reply, id, NO_ADDRESS, Status.NoSuchObject);
      return;
    }
    if (this.#running.size > 0 && !this.#admits(id)) return;

    const call = new ServedCall(peer.identity, peer.endpoint.identity, false);
    const reply = new Parcel();
    reply.blobsAre = 'pooled';
    let result: unknown;
    try {
      result = serve(call, binder, code, data, reply);
    } catch (error) {
      this.#threw(id, call, binder, code, error);
      return;
    }
    if (isThenable(result)) this.#await(id, call, binder, code, reply, result);
    else this.#returned(id, call, binder, code, reply, result);
  }

  /** The call is forgotten at once, as code that ignores its signal may never return. */
  onCancel(id: number): void {
    const call = this.#running.get(id);
    this.#running.delete(id);
    call?.cancel(new DOMException('The caller cancelled the call, or it timed out.', 'AbortError'));
  }

  close(): void {
    for (const call of this.#running.values()) call.cancel(this.#peer.deadError());
    this.#running.clear();
  }

  #admits(id: number): boolean {
    if (this.#running.has(id)) throw new ProtocolError(`call ${id} while one with that id was running`);
    if (this.#running.size < MAX_CALLS_IN_FLIGHT) return true;
    this.#fail(id, Status.QueueFull, tooManyCalls('this service'));
    return false;
  }

  #await(id: number, call: ServedCall, binder: Binder, code: number, reply: Parcel, work: PromiseLike<unknown>): void {
    this.#running.set(id, call);
    Promise.resolve(work).then(
      (result) => {
        if (!call.cancelled) this.#running.delete(id);
        this.#returned(id, call, binder, code, reply, result);
      },
      (error: unknown) => {
        if (!call.cancelled) this.#running.delete(id);
        this.#threw(id, call, binder, code, error);
      },
    );
  }

  #returned(id: number, call: ServedCall, binder: Binder, code: number, reply: Parcel, result: unknown): void {
    const peer = this.#peer;
    call.finished = true;
    if (call.cancelled || peer.closed) return;
    if (result === false) {
      peer.control(FrameKind.Reply, id, NO_ADDRESS, Status.UnknownCode);
      return;
    }
    try {
      peer.parcels.write(FrameKind.Reply, id, NO_ADDRESS, Status.Ok, reply);
      peer.outbox.schedule();
    } catch (error) {
      if (error instanceof QueueFullException && error !== reply.failure) this.#fail(id, Status.QueueFull, error);
      else this.#threw(id, call, binder, code, error);
    }
  }

  #threw(id: number, call: ServedCall, binder: Binder, code: number, error: unknown): void {
    const peer = this.#peer;
    call.finished = true;
    if (!crossesAsItself(error) && !(call.cancelled && isAbort(error))) {
      peer.endpoint.report(`${describeCall(binder, code, peer.name)} failed.`, error);
    }
    if (!call.cancelled)
      this.#fail(id, error instanceof TransactionTooLargeException ? Status.TooLarge : Status.Threw, error);
  }

  #fail(id: number, status: number, error: unknown): void {
    if (this.#peer.closed) return;
    this.#peer.parcels.writeUnchecked(FrameKind.Reply, id, status, writeFailure(error, this.#peer.endpoint.sendLimit));
    this.#peer.flushSoon();
  }
}

/** What code that obeys the call's signal throws. */
function isAbort(error: unknown): boolean {
  return error instanceof RemoteException || (error instanceof Error && error.name === 'AbortError');
}
