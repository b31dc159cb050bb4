import { writeSync, writevSync } from 'node:fs';
import { type OnReadOpts, Socket, type SocketConstructorOpts } from 'node:net';

/** A path to connect to, an inherited descriptor, or a socket that nobody has read from. */
export type SocketSource = string | number | Socket;

type WriteCallback = (error?: Error | null) => void;

/**
 * Node destroys a socket when a write fails, and with it whatever the other side sent before it died. This one goes
 * on reading to the end of the stream, which is sure to follow.
 */
export class LinkSocket extends Socket {
  /** Whether a write has found the other side gone. */
  broken = false;

  /** `onread` skips the stream machinery and a 64 KiB allocation for every read. */
  static open(source: SocketSource, onread: OnReadOpts): LinkSocket {
    const options = { readable: true, writable: true, onread };
    if (typeof source === 'string') return new LinkSocket(options).connect(source);
    if (typeof source === 'number') return new LinkSocket({ ...options, fd: source });

    // Node offers `onread` only when a socket is made, so the handle moves to a new one.
    const donor = source as Socket & { _handle: unknown };
    const handle = donor._handle;
    donor._handle = null;
    donor.destroy();
    if (handle === null) return new LinkSocket().destroy();
    return new LinkSocket({ ...options, handle } as SocketConstructorOpts);
  }

  /**
   * Gives the OS as much as it takes now, if nothing is queued, and returns how many bytes that was. This skips the
   * stream's request object and its tick. Whatever goes wrong here, the stream meets again and deals with.
   */
  writeAtOnce(chunks: readonly Uint8Array[]): number {
    const fd = (this as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
    if (fd < 0 || this.connecting || this.writableLength > 0) return 0;
    try {
      return chunks.length === 1 ? writeSync(fd, chunks[0] as Uint8Array) : writevSync(fd, chunks);
    } catch {
      return 0;
    }
  }

  override _write(chunk: unknown, encoding: BufferEncoding, done: WriteCallback): void {
    super._write(chunk, encoding, (error) => done(this.#excuse(error)));
  }

  override _writev(chunks: { chunk: unknown; encoding: BufferEncoding }[], done: WriteCallback): void {
    super._writev?.(chunks, (error) => done(this.#excuse(error)));
  }

  #excuse(error: NodeJS.ErrnoException | null | undefined): Error | null {
    if (error?.code !== 'EPIPE' && error?.code !== 'ECONNRESET') return error ?? null;
    this.broken = true;
    return null;
  }
}
