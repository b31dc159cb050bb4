import { CALL, IBinder, SEND } from '../binder/ibinder.ts';
import { SystemBinder } from '../binder/system-binder.ts';
import { UnsupportedOperationException } from '../errors/exceptions.ts';
import { interfaceToken } from '../parcel/interface-token.ts';
import { Parcel, wrongInterface } from '../parcel/parcel.ts';
import { isThenable } from '../util/thenable.ts';

export type Methods<T> = { [Name in keyof T]: (...args: never[]) => unknown };

/** How a caller sees an interface: every method returns a promise. */
export type Remote<T extends Methods<T>> = {
  [Name in keyof T]: (...args: Parameters<T[Name]>) => Promise<Awaited<ReturnType<T[Name]>>>;
};

/** Gives the arguments that a method may be called with, or null to have the call ignored, or throws. */
export type ArgumentCheck<T> = (method: keyof T, args: unknown[]) => unknown[] | null;

/**
 * A binder interface between the daemon and its parties. Arguments and results are written with `writeValue`, and
 * a method's code is its position: append new ones, or raise PROTOCOL_VERSION.
 */
export class SystemInterface<T extends Methods<T>> {
  readonly name: string;
  readonly descriptor: string;
  readonly token: number;
  readonly methods: readonly (keyof T)[];
  readonly #kinds: Readonly<Record<keyof T, 'call' | 'oneway'>>;

  constructor(name: string, kinds: Record<keyof T, 'call' | 'oneway'>) {
    this.name = name;
    this.descriptor = `nodebinder.${name}`;
    this.token = interfaceToken(this.descriptor);
    this.methods = Object.keys(kinds) as (keyof T)[];
    this.#kinds = kinds;
  }

  asInterface(binder: IBinder): Remote<T> {
    const entries = this.methods.map((method, index) => [
      method,
      (...args: unknown[]) => this.#invoke(binder, method, IBinder.FIRST_CALL_TRANSACTION + index, args),
    ]);
    return Object.fromEntries(entries) as Remote<T>;
  }

  stub(implementation: T, check?: ArgumentCheck<T>): IBinder {
    return new SystemStub(this, implementation, check);
  }

  #invoke(binder: IBinder, method: keyof T, code: number, args: unknown[]): Promise<unknown> {
    const data = new Parcel();
    data.token = this.token;
    try {
      for (const argument of args) data.writeValue(argument);
    } catch (error) {
      return Promise.reject(error);
    }
    if (this.#kinds[method] === 'oneway') return binder[SEND](code, data);
    return binder[CALL](code, data, readResult, undefined, `${this.name}.${String(method)}`);
  }
}

function readResult(reply: Parcel | null, method: string): unknown {
  if (reply !== null) return reply.readValue();
  throw new UnsupportedOperationException(
    `The other side lacks ${method}. Run the same version of nodebinder in both.`,
  );
}

class SystemStub<T extends Methods<T>> extends SystemBinder {
  readonly #spec: SystemInterface<T>;
  readonly #implementation: T;
  readonly #check: ArgumentCheck<T> | undefined;

  constructor(spec: SystemInterface<T>, implementation: T, check: ArgumentCheck<T> | undefined) {
    super(spec.descriptor);
    this.#spec = spec;
    this.#implementation = implementation;
    this.#check = check;
  }

  protected override onTransact(code: number, data: Parcel, reply: Parcel): boolean | PromiseLike<boolean> {
    const method = this.#spec.methods[code - IBinder.FIRST_CALL_TRANSACTION];
    if (method === undefined) return false;
    if (data.token !== this.#spec.token) throw wrongInterface(this.#spec.descriptor);
    const args: unknown[] = [];
    while (data.dataAvail() > 0) args.push(data.readValue());

    const answer = (result: unknown): boolean => {
      reply.writeValue(result);
      return true;
    };
    const checked = this.#check === undefined ? args : this.#check(method, args);
    if (checked === null) return answer(undefined);
    const result = this.#implementation[method](...(checked as never[]));
    return isThenable(result) ? result.then(answer) : answer(result);
  }
}

/** For a notice whose loss is already dealt with: it fails only when the other side has gone. */
export function unawaited(sent: Promise<unknown>): void {
  sent.catch(() => {});
}
