import type { Context } from '../components/context.ts';
import { Bundle } from '../content/bundle.ts';
import { badArgument, checkInt, checkStringOrNull } from '../content/checks.ts';
import type { Intent } from '../content/intent.ts';
import { IllegalStateException } from '../errors/exceptions.ts';
import type { BroadcastResult, Delivery } from '../system/broadcast-protocol.ts';
import type { Awaitable } from '../util/thenable.ts';

/** @internal */
export const RECEIVE: unique symbol = Symbol('receive');

interface Receipt extends Omit<Delivery, 'id'> {
  readonly result: BroadcastResult;
}

/** Gets broadcasts, one at a time. Register an instance with a Context, or declare the class in the manifest. */
export abstract class BroadcastReceiver {
  #current: Receipt | null = null;

  /** May be async: the broadcast is finished when the promise settles. The other methods work only until then. */
  abstract onReceive(context: Context, intent: Intent): Awaitable<unknown>;

  isOrderedBroadcast(): boolean {
    return this.#receipt().ordered;
  }

  /** Null for an outside program, and for the system. */
  getSentFromPackage(): string | null {
    return this.#receipt().senderPackage;
  }

  getSentFromUid(): number {
    return this.#receipt().senderUid;
  }

  getResultCode(): number {
    return this.#receipt().result.code;
  }

  setResultCode(code: number): void {
    this.#receipt().result.code = checkInt('The result code', code);
  }

  getResultData(): string | null {
    return this.#receipt().result.data;
  }

  setResultData(data: string | null): void {
    this.#receipt().result.data = checkStringOrNull('The result data', data);
  }

  /** Not a copy: what is put in it is passed on. */
  getResultExtras(makeMap: true): Bundle;
  getResultExtras(makeMap?: boolean): Bundle | null;
  getResultExtras(makeMap = false): Bundle | null {
    const { result } = this.#receipt();
    if (makeMap) result.extras ??= new Bundle();
    return result.extras;
  }

  setResultExtras(extras: Bundle | null): void {
    this.#receipt().result.extras = checkExtras(extras);
  }

  setResult(code: number, data: string | null, extras: Bundle | null): void {
    this.setResultCode(code);
    this.setResultData(data);
    this.setResultExtras(extras);
  }

  /** Keeps an ordered broadcast from the receivers after this one. */
  abortBroadcast(): void {
    this.#receipt().result.aborted = true;
  }

  clearAbortBroadcast(): void {
    this.#receipt().result.aborted = false;
  }

  getAbortBroadcast(): boolean {
    return this.#receipt().result.aborted;
  }

  /** @internal Changes `receipt.result` in place. */
  async [RECEIVE](context: Context, intent: Intent, receipt: Receipt): Promise<void> {
    this.#current = receipt;
    try {
      await this.onReceive(context, intent);
    } finally {
      this.#current = null;
    }
  }

  #receipt(): Receipt {
    if (this.#current !== null) return this.#current;
    throw new IllegalStateException(
      `${this.constructor.name} is not receiving a broadcast. Make onReceive async, and await the work in it.`,
    );
  }
}

/** @internal */
export function checkReceiver(name: string, value: unknown): BroadcastReceiver {
  if (value instanceof BroadcastReceiver && typeof value.onReceive === 'function') return value;
  throw badArgument(name, 'a BroadcastReceiver with an onReceive method', value);
}

/** @internal */
export function checkExtras(extras: unknown): Bundle | null {
  if (extras === null || extras instanceof Bundle) return extras;
  throw badArgument('The result extras', 'a Bundle or null', extras);
}
