import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { IBinder } from '../binder/ibinder.ts';
import { BinderProxy } from '../binder/proxy.ts';
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException, IllegalStateException, IOException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { wrongWire } from '../parcel/value-errors.ts';
import { Ticket } from './meeting.ts';
import { messageOf, Request, type Side, tell } from './protocol.ts';
import { PipeReader } from './reader.ts';
import { Mode, openFile, pipeFrom } from './sources.ts';
import { PipeWriter } from './writer.ts';

export type ByteSource = Uint8Array | string | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/**
 * One end of a pipe, or an open file. Send it to any process, or open it as a stream. Sending hands it over: closing
 * your copy afterwards does not touch the receiver's.
 */
export class ParcelFileDescriptor implements Parcelable {
  static readonly MODE_READ_ONLY: number = Mode.ReadOnly;
  static readonly MODE_WRITE_ONLY: number = Mode.WriteOnly;
  /** Refused by `open`, since a stream has one direction. */
  static readonly MODE_READ_WRITE: number = Mode.ReadWrite;
  static readonly MODE_CREATE: number = Mode.Create;
  static readonly MODE_TRUNCATE: number = Mode.Truncate;
  static readonly MODE_APPEND: number = Mode.Append;

  static readonly CREATOR: ParcelableCreator<ParcelFileDescriptor> = {
    createFromParcel(source) {
      const side = source.readBoolean() ? 'write' : 'read';
      const size = source.readDouble();
      const ticket = source.readStrongBinder();
      if (!(ticket instanceof Ticket || ticket instanceof BinderProxy)) throw wrongWire('an end of a pipe', ticket);
      if (ticket instanceof Ticket) ticket.cameHome();
      return new ParcelFileDescriptor(side, ticket, size);
    },
  };

  readonly #side: Side;
  readonly #size: number;
  /** Null once it has been opened or closed. */
  #ticket: Ticket | BinderProxy | null;
  #stream: PipeReader | PipeWriter | null = null;
  #sent = false;

  private constructor(side: Side, ticket: Ticket | BinderProxy, size = -1) {
    if (!(ticket instanceof Ticket || ticket instanceof BinderProxy)) {
      throw new IllegalArgumentException('Make a ParcelFileDescriptor with its createPipe, open or from.');
    }
    this.#side = side;
    this.#ticket = ticket;
    this.#size = size;
  }

  static createPipe(): [read: ParcelFileDescriptor, write: ParcelFileDescriptor] {
    const [read, write] = Ticket.pair();
    return [new ParcelFileDescriptor('read', read), new ParcelFileDescriptor('write', write)];
  }

  /** The same as `createPipe`: every pipe reports errors and deaths. */
  static createReliablePipe(): [read: ParcelFileDescriptor, write: ParcelFileDescriptor] {
    return ParcelFileDescriptor.createPipe();
  }

  /** The file stays open in this process, which reads or writes it for whoever has the descriptor. */
  static async open(path: string | URL, mode: number = Mode.ReadOnly): Promise<ParcelFileDescriptor> {
    return new ParcelFileDescriptor(...(await openFile(path, mode)));
  }

  /** The read end of a pipe that `source` feeds. The source is destroyed if the reader goes away. */
  static from(source: ByteSource): ParcelFileDescriptor {
    return new ParcelFileDescriptor('read', pipeFrom(source));
  }

  /** The size that the file had when it was opened; -1 for anything but a regular file. */
  getStatSize(): number {
    return this.#size;
  }

  createReadStream(): Readable {
    this.#stream = new PipeReader(this.#take('read'));
    return this.#stream;
  }

  createWriteStream(): Writable {
    this.#stream = new PipeWriter(this.#take('write'));
    return this.#stream;
  }

  /**
   * Closing the write end is the end of the data: it waits for what was written, and rejects if that cannot be
   * delivered. Closing the read end before then is an error for the writer. Closing twice is harmless.
   */
  close(): Promise<void> {
    return this.#close(null);
  }

  /** The other end fails with an IOException that carries `message`. Also takes back a sent end that is unopened. */
  async closeWithError(message: string): Promise<void> {
    if (typeof message !== 'string') {
      throw new IllegalArgumentException(`closeWithError takes a message, not ${describe(message)}.`);
    }
    await this.#close(message);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    const ticket = this.#unused('sent');
    dest.writeBoolean(this.#side === 'write');
    dest.writeDouble(this.#size);
    dest.writeStrongBinder(ticket);
    ticket.releaseOncePassedOn();
    this.#sent = true;
  }

  #take(side: Side): IBinder {
    if (side !== this.#side) {
      const method = side === 'read' ? 'createWriteStream' : 'createReadStream';
      throw new IllegalStateException(`This is the ${this.#side} end. Call ${method}, or use the other end.`);
    }
    const ticket = this.#unused('opened');
    this.#ticket = null;
    return ticket;
  }

  #unused(purpose: string): Ticket | BinderProxy {
    if (this.#ticket !== null) return this.#ticket;
    const state = this.#stream === null ? 'is closed' : 'already has a stream';
    throw new IllegalStateException(`This ParcelFileDescriptor ${state}, so it cannot be ${purpose}. Make a new one.`);
  }

  async #close(reason: string | null): Promise<void> {
    const ticket = this.#ticket;
    this.#ticket = null;
    if (this.#stream !== null) await closeStream(this.#stream, reason);
    else if (this.#sent && reason === null) ticket?.release();
    else if (ticket !== null) await tell(ticket, Request.Close, reason === null ? null : messageOf(reason));
  }
}

async function closeStream(stream: PipeReader | PipeWriter, reason: string | null): Promise<void> {
  if (stream.destroyed) return;
  const done = finished(stream);
  if (stream instanceof PipeWriter && reason === null) {
    stream.end();
    await done;
  } else {
    stream.destroy(reason === null ? undefined : new IOException(reason));
    await done.catch(() => {});
  }
}

registerParcelable('android.os.ParcelFileDescriptor', ParcelFileDescriptor);
