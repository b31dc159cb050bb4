import { Parcel } from '../parcel/parcel.ts';
import { Fifo } from '../util/fifo.ts';
import { isThenable } from '../util/thenable.ts';
import { type Frame, FrameKind, ProtocolError } from '../wire/frame.ts';
import type { Binder } from './binder.ts';
import { ServedCall } from './current-call.ts';
import type { Hold } from './exports.ts';
import type { Peer } from './peer.ts';
import { ONEWAY_CREDIT_BYTES, ONEWAY_LIMIT_BYTES, ONEWAY_OVERHEAD_BYTES } from './queue-limits.ts';
import { describeCall, serve } from './serve.ts';

/** A binder is here while one of its one-way calls runs, with those that wait for their turn, from any sender. */
const busy = new Map<Binder, Fifo<OnewayCall>>();

/** The one-way calls that one other party makes to us. */
export class OnewayCalls {
  readonly #peer: Peer;
  readonly running = new Set<ServedCall>();

  constructor(peer: Peer) {
    this.#peer = peer;
  }

  onCall(frame: Frame): void {
    const peer = this.#peer;
    const data = peer.parcels.read(frame);
    const hold = peer.holds.find(frame);
    if (hold === undefined) return;
    // An honest sender stops at the limit; the margin covers one that released the binder and was given it again.
    if (hold.queuedBytes > 2 * ONEWAY_LIMIT_BYTES) throw new ProtocolError('more one-way calls than it had room for');

    const call = new OnewayCall(peer, hold, frame, data);
    const waiting = busy.size === 0 ? undefined : busy.get(hold.target.binder);
    if (waiting === undefined) runInTurn(hold.target.binder, call);
    else waiting.push(call);
  }

  close(): void {
    for (const call of this.running) call.cancel(this.#peer.deadError());
  }
}

function runInTurn(binder: Binder, first: OnewayCall | undefined, waiting?: Fifo<OnewayCall>): void {
  for (let call = first; call !== undefined; call = waiting?.shift()) {
    const work = call.run();
    if (work === null) continue;
    const queue = waiting ?? new Fifo();
    busy.set(binder, queue);
    work.then(() => runInTurn(binder, queue.shift(), queue));
    return;
  }
  if (waiting !== undefined) busy.delete(binder);
}

class OnewayCall extends ServedCall {
  readonly #peer: Peer;
  readonly #hold: Hold;
  readonly #code: number;
  readonly #data: Parcel;
  readonly #cost: number;
  #retained = false;

  constructor(peer: Peer, hold: Hold, frame: Frame, data: Parcel) {
    super(peer.identity, peer.endpoint.identity, true);
    this.#peer = peer;
    this.#hold = hold;
    this.#code = frame.code;
    this.#data = data;
    this.#cost = frame.size + ONEWAY_OVERHEAD_BYTES;
    hold.queuedBytes += this.#cost;
  }

  override retain(): () => void {
    this.#retained = true;
    return () => this.#credit();
  }

  /** Returns a promise, which never rejects, only if the call is still running. */
  run(): Promise<void> | null {
    const { running } = this.#peer.oneway;
    if (this.#peer.closed) this.cancel(this.#peer.deadError());
    let result: unknown;
    try {
      result = serve(this, this.#hold.target.binder, this.#code, this.#data, new Parcel());
    } catch (error) {
      this.#report('failed.', error);
    }
    if (!isThenable(result)) {
      this.#finish(result);
      return null;
    }
    running.add(this);
    return Promise.resolve(result)
      .catch((error: unknown) => this.#report('failed.', error))
      .then((handled) => {
        running.delete(this);
        this.#finish(handled);
      });
  }

  #finish(handled: unknown): void {
    this.finished = true;
    if (handled === false) this.#report('has a code that the binder does not know.');
    if (!this.#retained) this.#credit();
  }

  #credit(): void {
    const hold = this.#hold;
    hold.queuedBytes -= this.#cost;
    hold.handledBytes += this.#cost;
    if (hold.handledBytes < ONEWAY_CREDIT_BYTES) return;
    if (hold.count > 0) this.#peer.control(FrameKind.Credit, 0, hold.target, hold.handledBytes);
    hold.handledBytes = 0;
  }

  #report(problem: string, error?: unknown): void {
    const call = describeCall(this.#hold.target.binder, this.#code, this.#peer.name);
    this.#peer.endpoint.report(`${call} is one-way and ${problem}`, error);
  }
}
