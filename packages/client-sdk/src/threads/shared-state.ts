import { IllegalStateException } from '../errors/exceptions.ts';
import type { ThreadInvitation } from '../system/thread-protocol.ts';

/** The component whose Context a thread borrows. */
export interface ThreadOwner {
  readonly component: string;
  readonly instanceId: number;
  readonly lastStart: Int32Array;
  readonly isService: boolean;
}

/** A thread's `workerData`. */
export interface ThreadData extends ThreadInvitation {
  readonly name: string;
  readonly owner: ThreadOwner | null;
  readonly shared: SharedArrayBuffer;
}

export function exitedWithoutQuit(name: string, code: number): IllegalStateException {
  return new IllegalStateException(
    `The thread "${name}" exited with code ${code}. To end a thread, call Looper.myLooper().quit() on it.`,
  );
}

/** `ended` means in good order, after a quit. */
const PHASES = ['loading', 'running', 'ended'] as const;
const PHASE = 0;
const MUST_QUIT = 1;

/** What a thread and its creator must see at once, while the other is computing or has already gone. */
export class SharedState {
  readonly buffer: SharedArrayBuffer;
  readonly #cells: Uint8Array;

  constructor(buffer = new SharedArrayBuffer(2)) {
    this.buffer = buffer;
    this.#cells = new Uint8Array(buffer);
  }

  get phase(): (typeof PHASES)[number] {
    return PHASES[Atomics.load(this.#cells, PHASE) as 0 | 1 | 2];
  }

  set phase(phase: (typeof PHASES)[number]) {
    Atomics.store(this.#cells, PHASE, PHASES.indexOf(phase));
  }

  /** The creator has called `quit()`, so no further message may begin. */
  get mustQuit(): boolean {
    return Atomics.load(this.#cells, MUST_QUIT) === 1;
  }

  demandQuit(): void {
    Atomics.store(this.#cells, MUST_QUIT, 1);
  }
}
