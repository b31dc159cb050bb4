// Lets a program with no generated code call a stub. The stub describes itself, and translates between JSON and
// parcels with its own codecs; the call between the two translations is an ordinary one.
import { CALL, type CallOptions, IBinder, Reflection, SEND } from '../binder/ibinder.ts';
import { IllegalArgumentException, RemoteException, UnsupportedOperationException } from '../errors/exceptions.ts';
import { interfaceToken } from '../parcel/interface-token.ts';
import { Parcel } from '../parcel/parcel.ts';
import { propertyStep } from '../parcel/value-errors.ts';
import { checkPart, JsonParcel, toJson } from './json.ts';
import type { Method, MethodInfo } from './method.ts';

/** The stub's side. Returns false for a code that is not one of `Reflection`. */
export function reflect(methods: ReadonlyMap<number, Method>, code: number, data: Parcel, reply: Parcel): boolean {
  if (code === Reflection.Describe) {
    reply.writeString(JSON.stringify([...methods.values()].map(({ info }) => info)));
    return true;
  }
  if (code !== Reflection.WriteArguments && code !== Reflection.ReadReply) return false;

  // The request ends in the method's code and the arguments. What comes before them is the reply to be read.
  data.setDataPosition(Math.max(0, data.values.length - 2));
  const [method, json] = [methods.get(data.readInt()), data.readValue()];
  if (method === undefined || !Array.isArray(json)) throw new IllegalArgumentException('There is no such method.');
  method.enforcePermissions();
  const write = (): Parcel => method.writeArguments(json, new JsonParcel());
  const args = method.readArguments(write());
  const { parameters } = method.info;

  if (code === Reflection.WriteArguments) {
    for (const [index, { name, direction }] of parameters.entries()) {
      if (direction !== 'out') checkPart(propertyStep(name), json[index], args[index]);
    }
    reply.take(write());
  } else {
    const result = method.readReply(data, args);
    const filled = parameters.flatMap(({ name, direction }, index) =>
      direction === 'in' ? [] : [[name, args[index]]],
    );
    reply.writeString(
      JSON.stringify(toJson(filled.length === 0 ? result : { return: result, ...Object.fromEntries(filled) })),
    );
  }
  return true;
}

/** The caller's side. */
export class ReflectedInterface {
  readonly descriptor: string;
  readonly methods: readonly MethodInfo[];
  readonly #binder: IBinder;

  private constructor(binder: IBinder, descriptor: string, methods: MethodInfo[]) {
    this.#binder = binder;
    this.descriptor = descriptor;
    this.methods = methods;
  }

  /** Null unless the binder is an AIDL stub. */
  static async of(binder: IBinder, options?: CallOptions): Promise<ReflectedInterface | null> {
    const descriptor = await binder[CALL](IBinder.INTERFACE_TRANSACTION, new Parcel(), readText, options);
    if (descriptor === null) return null;
    const data = new Parcel();
    data.token = interfaceToken(descriptor);
    const methods = await binder[CALL](Reflection.Describe, data, readText, options);
    return methods === null ? null : new ReflectedInterface(binder, descriptor, JSON.parse(methods));
  }

  /** Takes and gives JSON values; an integer may also be a bigint. Undefined if the method gives nothing back. */
  async call(method: MethodInfo, args: readonly unknown[], options?: CallOptions): Promise<unknown> {
    const { code, name, oneway, result, parameters } = method;
    const translate = (request: number, data: Parcel): Promise<Parcel> => {
      data.writeInt(code);
      data.writeValue(args);
      return this.#transact(request, data, name, options);
    };
    const data = await translate(Reflection.WriteArguments, new Parcel());
    data.token = interfaceToken(this.descriptor);
    if (oneway) return this.#binder[SEND](code, data, options);
    const reply = await this.#transact(code, data, name, options);
    if (result === 'void' && parameters.every(({ direction }) => direction === 'in')) return undefined;
    const json = await translate(Reflection.ReadReply, reply).catch((cause: Error) => {
      // The user must not take the call itself for undone.
      throw new RemoteException(`${name}() has returned, but its result cannot be shown. ${cause.message}`, { cause });
    });
    return JSON.parse(readText(json) ?? 'null');
  }

  async #transact(code: number, data: Parcel, method: string, options?: CallOptions): Promise<Parcel> {
    const reply = new Parcel();
    data.token = interfaceToken(this.descriptor);
    if (await this.#binder.transact(code, data, reply, 0, options)) return reply;
    throw new UnsupportedOperationException(`The service does not implement ${method}().`);
  }
}

function readText(reply: Parcel | null): string | null {
  return reply === null || reply.dataAvail() === 0 ? null : reply.readString();
}
