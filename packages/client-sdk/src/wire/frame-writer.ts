import {
  type Address,
  FrameKind,
  HEADER_BYTES,
  NO_ADDRESS,
  Offset,
  REFERENCE_BYTES,
  type WireReference,
  writeReference,
} from './frame.ts';
import { allocate, NONE, viewOf } from './memory.ts';
import type { Packed } from './msgpack.ts';

const SLAB_BYTES = 32 * 1024;

/** Below this, a loop beats making the view that `set` needs. */
const SHORT_BODY_BYTES = 48;

/** Lays frames out one behind the other, until `take` hands them to a socket. */
export class FrameWriter {
  /** Bytes written and not yet taken. */
  length = 0;
  #chunks: Uint8Array[] = [];
  #slab: Uint8Array = new Uint8Array(0);
  #view = viewOf(this.#slab);
  #start = 0;
  #end = 0;

  frame(
    kind: number,
    id: number,
    address: Address,
    code: number,
    token = 0,
    body: Packed | null = null,
    references: readonly WireReference[] = NONE,
  ): void {
    const bodyLength = body === null ? 0 : body.end - body.start;
    const length = HEADER_BYTES + references.length * REFERENCE_BYTES + bodyLength;
    let at = this.#reserve(length);
    this.#header(at, length, kind | (references.length << 8), id, address, code, token);
    at += HEADER_BYTES;
    for (let index = 0; index < references.length; index++, at += REFERENCE_BYTES) {
      writeReference(this.#view, at, references[index] as WireReference);
    }

    if (body === null) return;
    const slab = this.#slab;
    if (bodyLength > SHORT_BODY_BYTES)
      slab.set(new Uint8Array(body.buffer, body.byteOffset + body.start, bodyLength), at);
    else for (let from = body.start; from < body.end; ) slab[at++] = body[from++] as number;
  }

  /** Precedes the frame that refers to it. The bytes are not copied, so nobody may change them. */
  blob(bytes: Uint8Array): void {
    this.#header(this.#reserve(HEADER_BYTES), HEADER_BYTES + bytes.length, FrameKind.Blob, 0, NO_ADDRESS, 0, 0);
    this.#seal();
    this.#chunks.push(bytes);
    this.length += bytes.length;
  }

  /** The chunks stay valid until `rewind`. */
  take(): Uint8Array[] {
    this.#seal();
    const chunks = this.#chunks;
    this.#chunks = [];
    this.length = 0;
    if (this.#slab.length > SLAB_BYTES) this.#useSlab(0);
    return chunks;
  }

  /** Says that everything taken has been written, so that its memory can be used again. */
  rewind(): void {
    if (this.length > 0) return;
    this.#start = 0;
    this.#end = 0;
  }

  #reserve(length: number): number {
    if (this.#end + length > this.#slab.length) {
      this.#seal();
      this.#useSlab(Math.max(length, SLAB_BYTES));
    }
    const at = this.#end;
    this.#end += length;
    this.length += length;
    return at;
  }

  #useSlab(length: number): void {
    this.#slab = allocate(length);
    this.#view = viewOf(this.#slab);
    this.#start = 0;
    this.#end = 0;
  }

  #seal(): void {
    if (this.#end === this.#start) return;
    // A Buffer, or the socket would make one of it.
    this.#chunks.push(Buffer.from(this.#slab.buffer, this.#start, this.#end - this.#start));
    this.#start = this.#end;
  }

  #header(at: number, length: number, kind: number, id: number, address: Address, code: number, token: number): void {
    const view = this.#view;
    view.setUint32(at + Offset.Length, length, true);
    view.setUint32(at + Offset.Kind, kind, true);
    view.setUint32(at + Offset.Id, id, true);
    view.setUint32(at + Offset.Node, address.node, true);
    view.setFloat64(at + Offset.Secret, address.secret, true);
    view.setUint32(at + Offset.Code, code, true);
    view.setInt32(at + Offset.Token, token, true);
  }
}
