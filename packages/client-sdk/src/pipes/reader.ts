import { Readable } from 'node:stream';
import type { IBinder } from '../binder/ibinder.ts';
import { type Deferred, deferred } from '../util/deferred.ts';
import { Port } from './port.ts';
import { PIECE_BYTES, Request } from './protocol.ts';

/** Resolves once the bytes that were read are where they belong. The writer finishes only then. */
type WhenStored = () => Promise<void>;

/** The read end of a pipe. It ends only when the writer says so; every other way of stopping is an error. */
export class PipeReader extends Readable {
  readonly #port: ReaderPort;

  constructor(ticket: IBinder, whenStored?: WhenStored) {
    // Room for a second piece, so that the next one travels while this one is consumed.
    super({ highWaterMark: 2 * PIECE_BYTES });
    this.#port = new ReaderPort(this, whenStored);
    this.#port.open(ticket);
  }

  override _read(): void {
    this.#port.onDemand();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#port.onDestroyed(error);
    done(error);
  }
}

class ReaderPort extends Port<Readable> {
  readonly #whenStored: WhenStored | undefined;
  #room: Deferred<void> | null = null;

  constructor(stream: Readable, whenStored?: WhenStored) {
    super('read', stream);
    this.#whenStored = whenStored;
  }

  onDemand(): void {
    this.keepStream(true);
    this.#room?.resolve();
    this.#room = null;
  }

  protected override serve(request: number, argument: unknown): unknown {
    if (this.failure !== null) throw this.failure;
    const takesData = !this.over && this.#room === null;
    if (takesData && request === Request.Write && isBufferList(argument)) return this.#write(argument);
    if (takesData && request === Request.End) return this.#end();
    return super.serve(request, argument);
  }

  protected override finish(): void {
    super.finish();
    this.#room?.reject(this.failure);
    this.#room = null;
  }

  #write(parts: Buffer[]): Promise<void> | undefined {
    const { stream } = this;
    if (stream === undefined) this.onCollected();
    let hasRoom = true;
    for (const part of parts) if (!this.over) hasRoom = stream?.push(part) ?? false;
    if (this.failure !== null) throw this.failure;
    if (hasRoom) return undefined;
    if (stream?.eventNames().every((name) => name === 'newListener')) this.keepStream(false);
    this.#room = deferred();
    return this.#room.promise;
  }

  #end(): Promise<void> | undefined {
    const { stream } = this;
    this.finish();
    stream?.push(null);
    return this.#whenStored?.();
  }
}

function isBufferList(value: unknown): value is Buffer[] {
  return Array.isArray(value) && value.every(Buffer.isBuffer);
}
