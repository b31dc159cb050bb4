// Writes a value whose type is not known in advance. Whatever would not arrive exactly as it is gets refused.
import { isBinder } from '../binder/ibinder.ts';
import { describe } from '../errors/describe.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { encodeBinary } from './binary.ts';
import { encodeBinder, encodeDouble, encodeString, enter, leave } from './encode.ts';
import { encodeParcelable, OpaqueParcelable } from './nested.ts';
import { isParcelable } from './parcelable.ts';
import { type Payload, Tag } from './payload.ts';
import { badParcel, propertyStep, within } from './value-errors.ts';

export function encodeValue(payload: Payload, value: unknown): WireValue {
  switch (typeof value) {
    case 'boolean':
      return value;
    case 'number':
      return encodeDouble(value);
    case 'string':
      return encodeString(payload, value);
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : encodeHugeInteger(payload, value);
    case 'undefined':
      return [Tag.Undefined];
    case 'object':
      return value === null ? null : encodeObject(payload, value);
    default:
      throw badParcel(`${describe(value)} cannot be sent; to be called back, send a Binder or a Messenger`);
  }
}

function encodeObject(payload: Payload, value: object): WireValue {
  switch (Object.getPrototypeOf(value)) {
    case Object.prototype:
      return encodeProperties(payload, value, Tag.Object);
    case null:
      return encodeProperties(payload, value, Tag.NullPrototypeObject);
    case Array.prototype:
      return encodeElements(payload, checkDense(payload, value as unknown[]), Tag.Array);
    case Set.prototype:
      return encodeElements(payload, [...(checkBare(value) as Set<unknown>)], Tag.Set);
    case Map.prototype:
      return encodeMap(payload, checkBare(value) as Map<unknown, unknown>);
    case Date.prototype:
      return [Tag.Date, (checkBare(value) as Date).getTime()];
  }
  if (isBinder(value)) return encodeBinder(payload, value);
  if (value instanceof OpaqueParcelable || isParcelable(value)) return encodeParcelable(payload, value);
  const binary = encodeBinary(payload, value);
  if (binary !== undefined) return binary;
  throw badParcel(`${describe(value)} cannot be sent; ${remedyFor(value)}`);
}

function remedyFor(value: object): string {
  if ('asBinder' in value) return 'send its asBinder()';
  if ('pipe' in value || 'fd' in value) return 'send a ParcelFileDescriptor, made with its from, open or createPipe';
  return 'send a plain object, or make its class a Parcelable';
}

function encodeProperties(payload: Payload, value: object, tag: number): WireValue {
  checkNoSymbolKeys(value);
  const keys = Object.keys(value);
  enter(payload, 2 * keys.length + 1);
  const wire: WireValue[] = [tag];
  for (const key of keys) {
    try {
      wire.push(encodeString(payload, key), encodeValue(payload, (value as Record<string, unknown>)[key]));
    } catch (error) {
      throw within(error, propertyStep(key));
    }
  }
  leave(payload);
  return wire;
}

function encodeElements(payload: Payload, elements: unknown[], tag: number): WireValue {
  enter(payload, 1);
  if (tag === Tag.Set) payload.spend(elements.length);
  const wire: WireValue[] = [tag];
  for (let index = 0; index < elements.length; index++) {
    try {
      wire.push(encodeValue(payload, elements[index]));
    } catch (error) {
      throw within(error, `[${index}]`);
    }
  }
  leave(payload);
  return wire;
}

function encodeMap(payload: Payload, map: Map<unknown, unknown>): WireValue {
  enter(payload, 2 * map.size + 1);
  const wire: WireValue[] = [Tag.Map];
  for (const [key, value] of map) {
    try {
      wire.push(encodeValue(payload, key), encodeValue(payload, value));
    } catch (error) {
      throw within(error, `.get(${typeof key === 'string' ? JSON.stringify(key) : describe(key)})`);
    }
  }
  leave(payload);
  return wire;
}

function encodeHugeInteger(payload: Payload, value: bigint): WireValue {
  return [Tag.BigInt, value < 0n, encodeString(payload, (value < 0n ? -value : value).toString(16))];
}

function checkDense(payload: Payload, array: unknown[]): unknown[] {
  payload.spend(array.length);
  for (let index = 0; index < array.length; index++) {
    if (array[index] === undefined && !(index in array)) {
      throw within(badParcel('a hole in an array cannot be sent; fill it with null or undefined'), `[${index}]`);
    }
  }
  // Object.values is far cheaper than Object.keys, which makes a string of every index.
  if (Object.values(array).length > array.length) throw strayProperty(array, Object.keys(array)[array.length] ?? '');
  checkNoSymbolKeys(array);
  return array;
}

function checkBare(value: object): object {
  const [key] = Object.keys(value);
  if (key !== undefined) throw strayProperty(value, key);
  checkNoSymbolKeys(value);
  return value;
}

function checkNoSymbolKeys(value: object): void {
  for (const key of Object.getOwnPropertySymbols(value)) {
    if (Object.prototype.propertyIsEnumerable.call(value, key)) {
      throw within(badParcel('a property with a symbol key cannot be sent'), `[${key.toString()}]`);
    }
  }
}

function strayProperty(owner: object, key: string): unknown {
  return within(badParcel(`a property added to ${describe(owner)} cannot be sent`), propertyStep(key));
}
