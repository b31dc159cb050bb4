import { Writable } from 'node:stream';
import type { IBinder } from '../binder/ibinder.ts';
import { PieceSender } from './piece-sender.ts';
import { Port } from './port.ts';
import { ask, PIECE_BYTES, PIPE_CAPACITY_BYTES, Request } from './protocol.ts';

type Done = (error?: Error | null) => void;

/** The write end of a pipe. It finishes when the reader has been given the last byte. */
export class PipeWriter extends Writable {
  readonly #port: WriterPort;

  constructor(ticket: IBinder) {
    super({ highWaterMark: PIECE_BYTES });
    this.#port = new WriterPort('write', this);
    this.#port.open(ticket);
  }

  override _writev(writes: { chunk: Buffer }[], done: Done): void {
    this.#port.write(writes.map(({ chunk }) => chunk)).then(() => done(), done);
  }

  override _final(done: Done): void {
    this.#port.end().then(() => done(), done);
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#port.onDestroyed(error);
    done(error);
  }
}

class WriterPort extends Port<Writable> {
  readonly #sender = new PieceSender();
  /** Copies of what was written before there was a reader. */
  #early: Buffer[] = [];
  #earlyBytes = 0;
  readonly #earlySent = this.met.then(() => this.#sendEarly());

  async write(chunks: readonly Buffer[]): Promise<void> {
    if (this.peer === null && this.#keepEarly(chunks)) return;
    await this.#earlySent;
    await this.#sender.send(this.#reader(), chunks);
  }

  async end(): Promise<void> {
    if (!(await this.#deposit())) {
      await this.#earlySent;
      const reader = this.#reader();
      // A reader that has everything may exit at once, so from here only the answer says how it went.
      this.finish();
      await ask(reader, Request.End);
    }
    this.finish();
  }

  #keepEarly(chunks: readonly Buffer[]): boolean {
    const total = chunks.reduce((sum, { length }) => sum + length, this.#earlyBytes);
    if (total > PIPE_CAPACITY_BYTES) return false;
    this.#early.push(Buffer.concat(chunks));
    this.#earlyBytes = total;
    return true;
  }

  async #sendEarly(): Promise<void> {
    const early = this.#early;
    this.#early = [];
    if (this.peer === null) return;
    await this.#sender.send(this.peer, early).catch((failure: Error) => this.fail(failure));
  }

  async #deposit(): Promise<boolean> {
    if (this.ticket === null) return false;
    // If the maker cannot take it, the meeting will bring either the reader or the reason.
    const taken = await ask(this.ticket, Request.Deposit, [this, Buffer.concat(this.#early)]).catch(() => false);
    return taken === true;
  }

  #reader(): IBinder {
    if (this.peer === null) throw this.failure;
    return this.peer;
  }
}
