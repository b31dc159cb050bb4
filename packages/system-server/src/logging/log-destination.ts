import { write } from 'node:fs';
import { Writable } from 'node:stream';
import { isatty } from 'node:tty';

export const MAX_BACKLOG_BYTES = 4 * 2 ** 20;
const RETRY_MS = 20;

/** Writes to a stream or descriptor that stays the caller's, and that may stall or break at any time. */
export class LogDestination {
  readonly isTerminal: boolean;
  readonly #stream: Writable;
  readonly #describeGap: (dropped: number) => string;
  #writesInFlight = 0;
  #dropped = 0;
  #isBroken = false;
  #closed: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  constructor(target: number | Writable, describeGap: (dropped: number) => string) {
    this.#stream = typeof target === 'number' ? streamFor(target) : target;
    this.#describeGap = describeGap;
    this.isTerminal = typeof target === 'number' ? isatty(target) : 'isTTY' in target && target.isTTY === true;
    this.#stream.on('error', this.#onError);
  }

  write(text: string): void {
    if (this.#isBroken || this.#closed) return;
    // Dropping goes on until the backlog is written, so that there is one gap and one notice of it. A backlog that
    // is all other writers' would give no sign of its end, so one record may always be on its way.
    const isFull = this.#writesInFlight > 0 && this.#stream.writableLength > MAX_BACKLOG_BYTES;
    if (isFull || this.#dropped > 0) this.#dropped++;
    else this.#send(text);
  }

  /** Resolves when everything is written, or after `timeoutMs` if the destination has stalled. */
  close(timeoutMs: number): Promise<void> {
    this.#closed ??= new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs);
      this.#onIdle = () => {
        clearTimeout(timer);
        // A failed write is followed by an 'error' event, which must still find a listener.
        if (!this.#isBroken) this.#stream.off('error', this.#onError);
        resolve();
      };
      if (this.#writesInFlight === 0) this.#onIdle();
    });
    return this.#closed;
  }

  #send(text: string): void {
    this.#writesInFlight++;
    try {
      this.#stream.write(text, this.#onWritten);
    } catch (error) {
      this.#onWritten(error);
    }
  }

  readonly #onWritten = (error: unknown): void => {
    if (error) this.#isBroken = true;
    if (--this.#writesInFlight > 0) return;
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0 && !this.#isBroken) this.#send(this.#describeGap(dropped));
    else this.#onIdle?.();
  };

  readonly #onError = (): void => {
    this.#isBroken = true;
  };
}

/** Not `pino.destination()`: it flushes in an exit hook, which never returns if the reader has stalled. */
function streamFor(fd: number): Writable {
  if (fd === 1) return process.stdout;
  if (fd === 2) return process.stderr;
  return new Writable({
    writev: (chunks, done) => writeAll(fd, Buffer.concat(chunks.map(({ chunk }) => chunk)), done),
  });
}

function writeAll(fd: number, bytes: Buffer, done: (error?: Error) => void): void {
  write(fd, bytes, (error, written) => {
    if (error?.code === 'EAGAIN') setTimeout(writeAll, RETRY_MS, fd, bytes, done).unref();
    else if (error) done(error);
    else if (written < bytes.length) writeAll(fd, bytes.subarray(written), done);
    else done();
  });
}
