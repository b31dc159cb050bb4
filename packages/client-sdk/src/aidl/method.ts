import { Binder } from '../binder/binder.ts';
import { IllegalStateException, SecurityException, UnsupportedOperationException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { within } from '../parcel/value-errors.ts';
import type { WireValue } from '../wire/wire-value.ts';

/** A method as its .aidl file declares it. Types are spelled as in AIDL, with qualified names. */
export interface MethodInfo {
  readonly name: string;
  /** The name of the JavaScript method: `name`, unless that is reserved. */
  readonly key: string;
  /** The transaction code. */
  readonly code: number;
  readonly oneway: boolean;
  readonly parameters: readonly {
    readonly name: string;
    readonly direction: 'in' | 'out' | 'inout';
    readonly type: string;
  }[];
  readonly result: string;
  /** What `@EnforcePermission` asks of the caller. */
  readonly permissions: { readonly allOf?: readonly string[]; readonly anyOf?: readonly string[] } | null;
}

type Values = readonly unknown[];

/** What the compiler writes for each method. A function is left out where there is nothing to convert. */
export interface MethodDefinition extends Pick<MethodInfo, 'name' | 'code' | 'parameters' | 'result'> {
  readonly key?: string;
  readonly oneway?: boolean;
  readonly permissions?: MethodInfo['permissions'];
  readonly writeArguments?: (parcel: Parcel, args: Values) => unknown[];
  readonly readArguments?: (parcel: Parcel, wire: Values) => unknown[];
  readonly writeReply?: (parcel: Parcel, result: unknown, args: Values) => unknown[];
  readonly readReply?: (parcel: Parcel, wire: Values, args: Values) => unknown;
}

/** Runs a method's generated functions, and puts its name on their errors. */
export class Method {
  readonly info: MethodInfo;
  readonly #title: string;
  readonly #token: number;
  readonly #writeArguments: MethodDefinition['writeArguments'];
  readonly #readArguments: MethodDefinition['readArguments'];
  readonly #writeReply: MethodDefinition['writeReply'];
  readonly #readReply: MethodDefinition['readReply'];

  constructor(owner: string, token: number, definition: MethodDefinition) {
    const { name, key = name, code, oneway = false, parameters, result, permissions = null } = definition;
    this.info = { name, key, code, oneway, parameters, result, permissions };
    this.#title = `${owner}.${name}()`;
    this.#token = token;
    this.#writeArguments = definition.writeArguments;
    this.#readArguments = definition.readArguments;
    this.#writeReply = definition.writeReply;
    this.#readReply = definition.readReply;
  }

  writeArguments(args: Values, data: Parcel = new Parcel()): Parcel {
    data.token = this.#token;
    data.blobsAre = 'pooled';
    try {
      if (this.#writeArguments !== undefined) data.values = this.#writeArguments(data, args) as WireValue[];
    } catch (error) {
      throw reword(error, `${this.#title}, argument `);
    }
    return data;
  }

  readArguments(data: Parcel): unknown[] {
    try {
      return this.#readArguments === undefined ? [] : this.#readArguments(data, data.values);
    } catch (error) {
      throw reword(error, `${this.#title}, argument `);
    }
  }

  writeReply(reply: Parcel, result: unknown, args: Values): true {
    try {
      if (this.#writeReply !== undefined) reply.values = this.#writeReply(reply, result, args) as WireValue[];
    } catch (error) {
      // An IllegalArgumentException would tell the caller that the fault is its own.
      throw reword(error, `The service gave a bad answer to ${this.#title}, `, IllegalStateException);
    }
    return true;
  }

  /** Bound once, so that a call makes no closure. */
  readonly readReply = (reply: Parcel | null, args: Values): unknown => {
    if (reply === null) {
      throw new UnsupportedOperationException(
        `The service does not implement ${this.#title} (transaction ${this.info.code}). ` +
          'It may have an older version of the interface.',
      );
    }
    try {
      return this.#readReply?.(reply, reply.values, args);
    } catch (error) {
      throw reword(error, `The reply to ${this.#title}, `);
    }
  };

  enforcePermissions(): void {
    if (this.info.permissions === null) return;
    const { allOf = [], anyOf } = this.info.permissions;
    const missing = allOf.filter((permission) => !Binder.checkCallingPermission(permission));
    if (missing.length > 0) throw this.#denied(missing.join(' and '));
    if (anyOf && !anyOf.some((permission) => Binder.checkCallingPermission(permission)))
      throw this.#denied(anyOf.join(' or '));
  }

  #denied(needed: string): SecurityException {
    const caller = Binder.getCallingPackage() ?? 'an outside program';
    return new SecurityException(`${this.#title} needs the permission ${needed}, which ${caller} does not hold.`);
  }
}

/** Errors that are not about a value, such as those of a user's `writeToParcel`, pass as they are. */
function reword(error: unknown, prefix: string, type?: new (message: string) => Error): unknown {
  if (within(error, '') === error) return error;
  const Exception = type ?? ((error as Error).constructor as new (message: string) => Error);
  return new Exception(prefix + (error as Error).message);
}
