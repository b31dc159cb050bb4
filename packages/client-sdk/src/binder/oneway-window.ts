import { QueueFullException } from '../errors/exceptions.ts';
import { type Deferred, deferred } from '../util/deferred.ts';
import { MiB } from '../wire/limits.ts';
import { ONEWAY_LIMIT_BYTES, ONEWAY_ROOM_BYTES } from './queue-limits.ts';

/** The sender's count of one-way bytes that one remote binder has not handled yet. */
export class OnewayWindow {
  #bytes = 0;
  #room: Deferred<void> | null = null;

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
    this.#room?.resolve();
    this.#room = null;
  }

  room(): Promise<void> {
    this.#room ??= deferred();
    return this.#room.promise;
  }

  fail(makeError: () => Error): void {
    this.#room?.reject(makeError());
    this.#room = null;
  }
}
