import { allocateBlob } from './blob-memory.ts';
import {
  Frame,
  FrameKind,
  HEADER_BYTES,
  Offset,
  ProtocolError,
  REFERENCE_BYTES,
  readReference,
  type WireReference,
} from './frame.ts';
import { MIN_BLOB_BYTES } from './limits.ts';
import { allocate, NONE, viewOf } from './memory.ts';

/** Every link of a thread reads into this, since each has done with it before the next one reads. */
const shared = allocate(128 * 1024);
const sharedView = viewOf(shared);

/** What is being collected, when a read ended in the middle of it. */
type Unfinished = 'header' | 'frame' | 'blob';

/** Cuts a byte stream into frames. Throws ProtocolError, before buffering them, for frames that cannot be right. */
export class FrameReader {
  /** The most that the references, body and blobs of one frame may add up to. */
  limit: number;
  readonly #onFrame: (frame: Frame) => void;
  readonly #frame = new Frame();
  #blobs: Uint8Array[] = [];
  #blobBytes = 0;
  #unfinished: Unfinished = 'header';
  #target: Uint8Array | null = null;
  #filled = 0;

  constructor(limit: number, onFrame: (frame: Frame) => void) {
    this.limit = limit;
    this.#onFrame = onFrame;
  }

  /** Where the next read should go. The rest of a large frame is read straight to its place. */
  nextBuffer(): Uint8Array {
    const target = this.#target;
    return target !== null && target.length - this.#filled >= MIN_BLOB_BYTES ? target.subarray(this.#filled) : shared;
  }

  /** Takes the `count` bytes that were read into `buffer`, the last result of `nextBuffer`. */
  commit(count: number, buffer: Uint8Array): void {
    if (buffer !== shared) {
      this.#advance(count);
      return;
    }
    let at = 0;
    while (at < count)
      at = this.#target === null ? this.#readInPlace(at, count) : this.#collect(this.#target, at, count);
  }

  #readInPlace(at: number, end: number): number {
    if (end - at < HEADER_BYTES) {
      this.#begin('header', HEADER_BYTES);
      return at;
    }
    const length = this.#checkHeader(sharedView, at);
    if (shared[at + Offset.Kind] === FrameKind.Blob) {
      this.#begin('blob', length - HEADER_BYTES);
      return at + HEADER_BYTES;
    }
    if (at + length > end) {
      this.#begin('frame', length);
      return at;
    }
    this.#deliver(shared, sharedView, at, length);
    return at + length;
  }

  #collect(target: Uint8Array, at: number, end: number): number {
    const count = Math.min(target.length - this.#filled, end - at);
    target.set(shared.subarray(at, at + count), this.#filled);
    this.#advance(count);
    return at + count;
  }

  #begin(unfinished: Unfinished, length: number): Uint8Array {
    this.#unfinished = unfinished;
    this.#target = unfinished === 'blob' ? allocateBlob(length) : allocate(length);
    this.#filled = 0;
    return this.#target;
  }

  #advance(count: number): void {
    const target = this.#target as Uint8Array;
    this.#filled += count;
    if (this.#filled < target.length) return;
    this.#target = null;

    if (this.#unfinished === 'blob') {
      this.#blobs.push(target);
      this.#blobBytes += target.length;
    } else if (this.#unfinished === 'frame') {
      this.#deliver(target, viewOf(target), 0, target.length);
    } else {
      this.#continueAfter(target);
    }
  }

  #continueAfter(header: Uint8Array): void {
    const length = this.#checkHeader(viewOf(header), 0);
    if (header[Offset.Kind] === FrameKind.Blob) {
      this.#begin('blob', length - HEADER_BYTES);
    } else {
      this.#begin('frame', length).set(header);
      this.#advance(HEADER_BYTES);
    }
  }

  #checkHeader(view: DataView, at: number): number {
    const length = view.getUint32(at + Offset.Length, true);
    const word = view.getUint32(at + Offset.Kind, true);
    const kind = word & 0xff;
    if (kind < FrameKind.Call || kind > FrameKind.Welcome) throw new ProtocolError(`a frame of unknown kind ${kind}`);
    const least = kind === FrameKind.Blob ? MIN_BLOB_BYTES : (word >>> 8) * REFERENCE_BYTES;
    if (length < HEADER_BYTES + least) throw new ProtocolError(`a frame of ${length} bytes, too short for its kind`);
    const size = length - HEADER_BYTES + this.#blobBytes;
    if (size > this.limit) throw new ProtocolError(`a frame of ${size} bytes, over the limit of ${this.limit}`);
    return length;
  }

  #deliver(bytes: Uint8Array, view: DataView, at: number, length: number): void {
    const frame = this.#frame;
    const word = view.getUint32(at + Offset.Kind, true);
    const referenceCount = word >>> 8;
    frame.kind = word & 0xff;
    frame.id = view.getUint32(at + Offset.Id, true);
    frame.node = view.getUint32(at + Offset.Node, true);
    frame.secret = view.getFloat64(at + Offset.Secret, true);
    frame.code = view.getUint32(at + Offset.Code, true);
    frame.token = view.getInt32(at + Offset.Token, true);
    frame.references = referenceCount === 0 ? NONE : readReferences(view, at + HEADER_BYTES, referenceCount);
    frame.bytes = bytes;
    frame.bodyStart = at + HEADER_BYTES + referenceCount * REFERENCE_BYTES;
    frame.bodyEnd = at + length;
    frame.size = length - HEADER_BYTES + this.#blobBytes;
    frame.blobs = NONE;
    if (this.#blobBytes > 0) {
      frame.blobs = this.#blobs;
      this.#blobs = [];
      this.#blobBytes = 0;
    }

    this.#onFrame(frame);
    // An idle link must not keep a large frame's memory.
    frame.bytes = shared;
    frame.blobs = NONE;
    frame.references = NONE;
  }
}

function readReferences(view: DataView, at: number, count: number): WireReference[] {
  const references: WireReference[] = [];
  for (let index = 0; index < count; index++) references.push(readReference(view, at + index * REFERENCE_BYTES));
  return references;
}
