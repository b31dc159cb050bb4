import { AsyncLocalStorage } from 'node:async_hooks';
import type { Identity } from './identity.ts';

/** A transaction that is being served. Code that it started finds it through `currentCall()`, across `await`. */
export class ServedCall {
  /** The caller, or `self` while the calling identity is cleared. */
  caller: Identity;
  readonly self: Identity;
  readonly oneway: boolean;
  finished = false;
  cancelled = false;
  #reason: unknown;
  #controller: AbortController | null = null;

  constructor(caller: Identity, self: Identity, oneway: boolean) {
    this.caller = caller;
    this.self = self;
    this.oneway = oneway;
  }

  /** Made on demand, as an AbortController costs more than a whole small call. */
  get signal(): AbortSignal {
    if (this.#controller === null) {
      this.#controller = new AbortController();
      if (this.cancelled) this.#controller.abort(this.#reason);
    }
    return this.#controller.signal;
  }

  cancel(reason: unknown): void {
    if (this.cancelled || this.finished) return;
    this.cancelled = true;
    this.#reason = reason;
    this.#controller?.abort(reason);
  }

  /** Keeps a one-way call counted against its sender after it returns, until the returned function is called. */
  retain(): (() => void) | null {
    return null;
  }
}

const storage = new AsyncLocalStorage<ServedCall | undefined>();

/** Timers and listeners that a call leaves behind do not keep its identity once it has finished. */
export function currentCall(): ServedCall | undefined {
  const call = storage.getStore();
  return call === undefined || call.finished ? undefined : call;
}

/** With no call, runs `task` as the process itself, whoever scheduled it. */
export function runAs<A extends unknown[], R>(call: ServedCall | undefined, task: (...args: A) => R, ...args: A): R {
  return storage.run(call, task, ...args);
}
