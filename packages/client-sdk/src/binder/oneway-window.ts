import { QueueFullException } from '../errors/exceptions.ts';
import { type Deferred, deferred } from '../util/deferred.ts';
import { MiB } from '../wire/limits.ts';
import type { IBinder } from './ibinder.ts';
import { ONEWAY_LIMIT_BYTES, ONEWAY_ROOM_BYTES } from './queue-limits.ts';

interface Wait {
  /** Held so that the proxy is not collected, and released: only a live reference is given room. */
  readonly proxy: IBinder;
  readonly room: Deferred<void>;
  /** The latest batch of frames, and the promise that its calls share. */
  batch: Promise<void> | null;
  sent: Promise<void>;
}

/** The sender's count of one-way bytes that one remote binder has not handled yet. */
export class OnewayWindow {
  #bytes = 0;
  #wait: Wait | null = null;

  get hasRoom(): boolean {
    return this.#bytes <= ONEWAY_ROOM_BYTES;
  }

  checkLimit(): void {
    if (this.#bytes < ONEWAY_LIMIT_BYTES) return;
    throw new QueueFullException(
      `The receiver is ${ONEWAY_LIMIT_BYTES / MiB} MiB of one-way calls behind, so this one was not sent. ` +
        'Await your one-way calls: they resolve when there is room.',
    );
  }

  spend(bytes: number): void {
    this.#bytes += bytes;
  }

  credit(bytes: number): void {
    this.#bytes = Math.max(0, this.#bytes - bytes);
    if (!this.hasRoom) return;
    this.#wait?.room.resolve();
    this.#wait = null;
  }

  /** Resolves once the batch has been `written` and there is room. */
  roomAfter(written: Promise<void>, proxy: IBinder): Promise<void> {
    this.#wait ??= { proxy, room: deferred(), batch: null, sent: written };
    const wait = this.#wait;
    if (wait.batch !== written) {
      wait.batch = written;
      wait.sent = Promise.all([written, wait.room.promise]).then(() => {});
    }
    return wait.sent;
  }

  fail(makeError: () => Error): void {
    this.#wait?.room.reject(makeError());
    this.#wait = null;
  }
}
