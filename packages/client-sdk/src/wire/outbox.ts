import { type Deferred, deferred } from '../util/deferred.ts';
import { flushLater } from './batching.ts';
import { giveBack } from './blob-pool.ts';
import { FrameWriter } from './frame-writer.ts';
import type { Link } from './link.ts';

/** A batch leaves early at either size, so that the other process works on it while this one makes the next. */
const EARLY_FLUSH_FRAMES = 64;
const EARLY_FLUSH_BYTES = 16 * 1024;

/** Frames on their way to one process: held until there is a link, then written once per tick. */
export class Outbox extends FrameWriter {
  /** Write each frame at once, so that it survives a crash in the very next statement. */
  eager = false;
  readonly #lostError: () => Error;
  #link: Link | null = null;
  #scheduled = false;
  #frames = 0;
  #lastBatchFrames = 0;
  #waiter: Deferred<void> | null = null;

  constructor(lostError: () => Error) {
    super();
    this.#lostError = lostError;
  }

  get backlog(): number {
    return this.length + (this.#link?.backlog ?? 0);
  }

  open(link: Link): void {
    this.#link = link;
    this.flush();
  }

  /** Call after each frame. */
  schedule(): void {
    if (this.eager || ++this.#frames >= EARLY_FLUSH_FRAMES || this.length >= EARLY_FLUSH_BYTES) {
      this.flush();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      flushLater(this);
    }
  }

  /** In place of `schedule`, for the only call that is out. If the last batch was of one too, none is likely to follow. */
  scheduleLoneCall(): void {
    if (this.#lastBatchFrames > 1) this.schedule();
    else this.flush();
  }

  /** Resolves when the OS has the frames written so far. Call it after writing a frame and before `schedule`. */
  written(): Promise<void> {
    this.#waiter ??= deferred();
    return this.#waiter.promise;
  }

  /** For lent blobs that have just been written here, and that nobody else will read. */
  giveBackOnceWritten(blobs: readonly Uint8Array[]): void {
    this.written().then(
      () => blobs.forEach(giveBack),
      () => {},
    );
  }

  flush(): void {
    const link = this.#link;
    if (link === null || this.length === 0) return;
    const waiter = this.#waiter;
    this.#waiter = null;
    this.#lastBatchFrames = this.#frames;
    this.#frames = 0;
    link.write(this.take(), waiter === null ? undefined : (written) => this.#settle(waiter, written));
    if (link.backlog === 0) this.rewind();
  }

  flushScheduled(): void {
    this.#scheduled = false;
    this.flush();
  }

  close(): void {
    this.#link = null;
    this.take();
    this.#waiter?.reject(this.#lostError());
    this.#waiter = null;
  }

  #settle(waiter: Deferred<void>, written: boolean): void {
    if (written) waiter.resolve();
    else waiter.reject(this.#lostError());
  }
}
