import { Binder } from '../binder/binder.ts';
import { CALL, type CallOptions, type IBinder, type IInterface, isBinder, SEND } from '../binder/ibinder.ts';
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import { decodeBinder } from '../parcel/decode.ts';
import { encodeBinder } from '../parcel/encode.ts';
import { interfaceToken } from '../parcel/interface-token.ts';
import { type Parcel, wrongInterface } from '../parcel/parcel.ts';
import { wrongValue } from '../parcel/value-errors.ts';
import { isThenable } from '../util/thenable.ts';
import { type Codec, defineCodec } from './codec.ts';
import { Method, type MethodDefinition, type MethodInfo } from './method.ts';
import { reflect } from './reflection.ts';

interface InterfaceDefinition<T> {
  /** What errors call it. Given only if the descriptor does not end in it. */
  readonly name?: string;
  readonly descriptor: string;
  readonly Proxy: new (binder: IBinder) => T;
  readonly methods: readonly MethodDefinition[];
}

export interface AsInterface<T> {
  (binder: IBinder): T;
  (binder: IBinder | null): T | null;
  // Repeated, because TypeScript infers from the last signature.
  (binder: IBinder): T;
}

/** The descriptor of each stub and client, to catch one that is passed for another interface. */
const descriptors = new WeakMap<object, string>();

/** What the clients and the stubs of one AIDL interface share. */
export class Interface<T extends IInterface> {
  readonly descriptor: string;
  readonly methods: readonly MethodInfo[];
  readonly codec: Codec<T>;
  /** @internal */
  readonly token: number;
  /** @internal */
  readonly methodsByCode: ReadonlyMap<number, Method>;
  readonly #Proxy: InterfaceDefinition<T>['Proxy'];
  /** One client for each binder, so that a callback that arrives twice is the same object. */
  readonly #clients = new WeakMap<IBinder, T>();

  constructor({ name, descriptor, Proxy: ProxyClass, methods }: InterfaceDefinition<T>) {
    const owner = name ?? descriptor.slice(descriptor.lastIndexOf('.') + 1);
    this.descriptor = descriptor;
    this.token = interfaceToken(descriptor);
    this.methodsByCode = new Map(methods.map((method) => [method.code, new Method(owner, this.token, method)]));
    this.methods = [...this.methodsByCode.values()].map(({ info }) => info);
    this.#Proxy = ProxyClass;
    this.codec = defineCodec({
      encode: (parcel, value) => encodeBinder(parcel, this.#binderOf(value)),
      decode: (parcel, wire) => this.asInterface(decodeBinder(parcel, wire)),
    });
  }

  /** The client for a binder, local or remote. Null gives null. */
  readonly asInterface = ((binder: IBinder | null): T | null => {
    if (binder === null) return null;
    if (!isBinder(binder)) throw new IllegalArgumentException(`asInterface takes a binder, not ${describe(binder)}.`);
    let client = this.#clients.get(binder);
    if (client === undefined) {
      client = new this.#Proxy(binder);
      this.#clients.set(binder, client);
      descriptors.set(client, this.descriptor);
    }
    return client;
  }) as AsInterface<T>;

  call<Result>(
    client: IInterface,
    code: number,
    args: readonly unknown[],
    options: CallOptions | undefined,
  ): Promise<Result> {
    const method = this.methodsByCode.get(code) as Method;
    try {
      return client
        .asBinder()
        [CALL](code, method.writeArguments(args), method.readReply, options, args) as Promise<Result>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  send(client: IInterface, code: number, args: readonly unknown[], options: CallOptions | undefined): Promise<void> {
    const method = this.methodsByCode.get(code) as Method;
    try {
      return client.asBinder()[SEND](code, method.writeArguments(args), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #binderOf(value: unknown): IBinder {
    if (descriptors.get(value as object) === this.descriptor) return (value as IInterface).asBinder();
    throw wrongValue(`a stub or a client of ${this.descriptor}`, value);
  }
}

/** The base of generated clients. */
export class InterfaceProxy implements IInterface {
  readonly #binder: IBinder;

  constructor(binder: IBinder) {
    this.#binder = binder;
  }

  asBinder(): IBinder {
    return this.#binder;
  }
}

/** The base of generated stubs. It has no members but Android's, as any other name may be that of a method. */
export abstract class Stub extends Binder implements IInterface {
  readonly #definition: Interface<IInterface>;

  constructor(definition: Interface<IInterface>) {
    super();
    this.#definition = definition;
    this.attachInterface(this, definition.descriptor);
    descriptors.set(this, definition.descriptor);
  }

  asBinder(): IBinder {
    return this;
  }

  /** The AIDL name of the method that has this code, or null. */
  getTransactionName(code: number): string | null {
    return this.#definition.methodsByCode.get(code)?.info.name ?? null;
  }

  protected override onTransact(
    code: number,
    data: Parcel,
    reply: Parcel,
    _flags: number,
  ): boolean | PromiseLike<boolean> {
    const definition = this.#definition;
    if (data.token !== definition.token) throw wrongInterface(definition.descriptor);
    const method = definition.methodsByCode.get(code);
    if (method === undefined) return reflect(definition.methodsByCode, code, data, reply);
    const implementation: unknown = (this as unknown as Record<string, unknown>)[method.info.key];
    if (typeof implementation !== 'function') return false;

    method.enforcePermissions();
    const args = method.readArguments(data);
    const result: unknown = implementation.apply(this, args);
    return isThenable(result) ? replyLater(method, reply, result, args) : method.writeReply(reply, result, args);
  }
}

async function replyLater(
  method: Method,
  reply: Parcel,
  result: PromiseLike<unknown>,
  args: unknown[],
): Promise<boolean> {
  return method.writeReply(reply, await result, args);
}
