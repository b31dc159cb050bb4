import { beginRead, endRead } from './batching.ts';
import { type Address, type Frame, type FrameKind, ProtocolError } from './frame.ts';
import { FrameReader } from './frame-reader.ts';
import { FrameWriter } from './frame-writer.ts';
import { LinkSocket, type SocketSource } from './link-socket.ts';
import { NONE } from './memory.ts';
import { pollFor } from './polling.ts';

export interface LinkListener {
  /** May throw ProtocolError to close the link. */
  onFrame(frame: Frame): void;
  /** Called once, after the last frame. */
  onClose(error: Error | null): void;
}

/** A closing link waits this long for the other side to take what was written. */
export const LINGER_MS = 2000;

/** One socket, seen as frames. Until `limit` is raised it accepts only bare headers, as a handshake needs no more. */
export class Link {
  listener: LinkListener;
  /** How long this thread stays awake after each read and write. */
  pollMicros = 0;
  readonly #reader = new FrameReader(0, (frame) => this.#deliver(frame));
  readonly #socket: LinkSocket;
  #error: Error | null = null;

  constructor(source: SocketSource, listener: LinkListener) {
    this.listener = listener;
    this.#socket = LinkSocket.open(source, {
      buffer: () => this.#reader.nextBuffer(),
      callback: (count, buffer) => this.#read(count, buffer),
    });
    this.#socket.on('error', (error) => {
      this.#error ??= error;
    });
    this.#socket.on('end', () => this.#socket.destroy());
    this.#socket.on('close', () => this.listener.onClose(this.#error));
  }

  set limit(bytes: number) {
    this.#reader.limit = bytes;
  }

  /** Bytes that the OS has not taken yet. */
  get backlog(): number {
    return this.#socket.writableLength;
  }

  /** `done` learns whether the OS took the chunks while the other side was still there. */
  write(chunks: readonly Uint8Array[], done?: (written: boolean) => void): void {
    const socket = this.#socket;
    // Writing to an ending socket would destroy it, and with it what is still waiting to leave.
    if (!socket.writable) {
      done?.(false);
      return;
    }
    if (this.pollMicros > 0) pollFor(this.pollMicros);
    const rest = without(chunks, socket.writeAtOnce(chunks));
    if (rest.length === 0) done?.(true);
    else this.#queue(rest, done);
  }

  greet(kind: typeof FrameKind.Hello | typeof FrameKind.Welcome, ticket: Address, code = 0): void {
    const writer = new FrameWriter();
    writer.frame(kind, 0, ticket, code);
    this.write(writer.take());
  }

  /** Closes once what was written has left. */
  end(): void {
    if (this.#socket.destroyed || this.backlog === 0) {
      this.destroy();
      return;
    }
    const deadline = setTimeout(() => this.destroy(), LINGER_MS);
    this.#socket.once('close', () => clearTimeout(deadline));
    this.#socket.destroySoon();
  }

  destroy(error: Error | null = null): void {
    this.#error ??= error;
    this.#socket.destroy();
  }

  #queue(chunks: readonly Uint8Array[], done: ((written: boolean) => void) | undefined): void {
    const socket = this.#socket;
    const last = chunks.length - 1;
    // Node reports a write that a close cut short as a success, and one that succeeded at once only a tick later.
    let takenAtOnce = false;
    const callback =
      done && ((error?: Error | null) => done(takenAtOnce || (!error && !socket.broken && !socket.destroyed)));
    socket.cork();
    for (let index = 0; index < last; index++) socket.write(chunks[index] as Uint8Array);
    socket.write(chunks[last] as Uint8Array, callback);
    socket.uncork();
    takenAtOnce = socket.writableLength === 0 && socket.writable && !socket.broken;
  }

  #read(count: number, buffer: Uint8Array): boolean {
    if (this.pollMicros > 0) pollFor(this.pollMicros);
    beginRead();
    try {
      this.#reader.commit(count, buffer);
    } catch (error) {
      this.destroy(error as Error);
      if (!(error instanceof ProtocolError)) throw error;
    } finally {
      endRead();
    }
    return true;
  }

  #deliver(frame: Frame): void {
    if (!this.#socket.destroyed) this.listener.onFrame(frame);
  }
}

/** What is left of `chunks` after their first `count` bytes. */
function without(chunks: readonly Uint8Array[], count: number): readonly Uint8Array[] {
  let left = count;
  for (let index = 0; index < chunks.length; index++) {
    const chunk = chunks[index] as Uint8Array;
    if (left < chunk.length) return [chunk.subarray(left), ...chunks.slice(index + 1)];
    left -= chunk.length;
  }
  return NONE;
}
