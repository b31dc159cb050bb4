import type { IBinder } from '../binder/ibinder.ts';
import { TransactionTooLargeException } from '../errors/exceptions.ts';
import { MIN_BLOB_BYTES } from '../wire/limits.ts';
import { ask, PIECE_BYTES, Request } from './protocol.ts';

/** More parts than this cannot all be blobs, and are cheaper joined than sent one by one. */
const MOST_PARTS = PIECE_BYTES / MIN_BLOB_BYTES;

/** Sends bytes to a reader's port, in pieces that suit the limit on transactions. */
export class PieceSender {
  #pieceBytes = PIECE_BYTES;

  /** The chunks must not change until this settles. */
  async send(reader: IBinder, chunks: readonly Buffer[]): Promise<void> {
    for (const parts of this.#cut(chunks)) {
      try {
        await ask(reader, Request.Write, parts.length > MOST_PARTS ? [Buffer.concat(parts)] : parts);
      } catch (error) {
        if (!(error instanceof TransactionTooLargeException) || this.#pieceBytes === 1) throw error;
        this.#pieceBytes /= 2;
        await this.send(reader, parts);
      }
    }
  }

  *#cut(chunks: readonly Buffer[]): Generator<Buffer[]> {
    let parts: Buffer[] = [];
    let bytes = 0;
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        const part = chunk.subarray(at, at + this.#pieceBytes - bytes);
        parts.push(part);
        at += part.length;
        bytes += part.length;
        if (bytes < this.#pieceBytes) continue;
        yield parts;
        parts = [];
        bytes = 0;
      }
    }
    if (bytes > 0) yield parts;
  }
}
