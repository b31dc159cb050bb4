// How AIDL values are spelled in JSON, for `nodebinder call`.
import { isBinder } from '../binder/ibinder.ts';
import { BaseBundle } from '../content/base-bundle.ts';
import { ComponentName } from '../content/component-name.ts';
import { Intent } from '../content/intent.ts';
import { Uri } from '../content/uri.ts';
import { OpaqueParcelable } from '../parcel/nested.ts';
import { Parcel } from '../parcel/parcel.ts';
import { propertyStep, within, wrongValue } from '../parcel/value-errors.ts';
import { MAX_DEPTH } from '../wire/limits.ts';

/** A codec that refuses a value for this parcel tries it again as the JSON spelling of one. */
export class JsonParcel extends Parcel {}

type Fields = Record<string, unknown>;

const BASE64 = /^(?:[\w+/-]{4})*(?:[\w+/-]{2}(?:==)?|[\w+/-]{3}=?)?$/;
const INTENT_FIELDS = ['action', 'data', 'type', 'package', 'component', 'categories', 'flags', 'extras'];

export function longFromJson(value: unknown): unknown {
  const isWhole = Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d+$/.test(value));
  if (isWhole || typeof value === 'bigint') return BigInt(value as number | string);
  throw wrongValue('a long (a 64-bit integer, or its digits in a string)', value);
}

export function doubleFromJson(value: unknown): unknown {
  const isSpelled = typeof value === 'string' && /^(?:NaN|-?Infinity)$/.test(value);
  return isSpelled || typeof value === 'bigint' ? Number(value) : value;
}

export function bytesFromJson(value: unknown): Uint8Array {
  if (typeof value === 'string' && BASE64.test(value)) return Buffer.from(value, 'base64');
  const isByte = (item: number): boolean => Number.isInteger(item) && item >= -128 && item <= 255;
  if (Array.isArray(value) && value.every(isByte)) return Uint8Array.from(value);
  throw wrongValue('base64 text, or a list of numbers from -128 to 255', value);
}

export function mapFromJson(value: unknown): Map<string, unknown> {
  return new Map(Object.entries(checkFields(value)));
}

/** A class of the user's is made by its static `fromJSON`, or else by setting the fields of a new instance. */
export function instanceFromJson(Class: new () => object, value: unknown): unknown {
  const { fromJSON } = Class as { fromJSON?: (value: unknown) => unknown };
  if (typeof fromJSON === 'function') return fromJSON.call(Class, value);
  if (Class.prototype instanceof BaseBundle) return (new Class() as BaseBundle).putAll(checkFields(value));
  if (Class === Intent) return intentFromJson(checkFields(value, INTENT_FIELDS));
  if ((Class as unknown) === Uri) return Uri.parse(value as string);
  if ((Class as unknown) === ComponentName) return componentFromJson(value);
  const instance = Class.length === 0 ? new Class() : {};
  const known = Object.keys(instance);
  if (known.length === 0) throw wrongValue(`an instance of ${Class.name}, which JSON cannot spell`, value);
  return Object.assign(instance, checkFields(value, known));
}

function intentFromJson(fields: Fields): Intent {
  const text = (name: string): string | null => (fields[name] ?? null) as string | null;
  const intent = new Intent(text('action')).setPackage(text('package')).setFlags((fields.flags ?? 0) as number);
  intent.setDataAndType(fields.data == null ? null : Uri.parse(fields.data as string), text('type'));
  if (fields.component != null) intent.setComponent(componentFromJson(fields.component));
  for (const category of [fields.categories ?? []].flat()) intent.addCategory(category as string);
  return fields.extras == null ? intent : intent.putExtras(checkFields(fields.extras));
}

function componentFromJson(value: unknown): ComponentName {
  const name = typeof value === 'string' ? ComponentName.unflattenFromString(value) : null;
  if (name === null) throw wrongValue('"package/class"', value);
  return name;
}

function checkFields(value: unknown, known?: readonly string[]): Fields {
  if (!isPlainObject(value)) throw wrongValue('an object in { }', value);
  const stray = known && Object.keys(value).find((key) => !known.includes(key));
  if (stray !== undefined) throw wrongValue(`only the fields ${known?.join(', ')}`, stray);
  return value;
}

/** A parcelable's codec passes over a field that it does not know, so a misspelt one would be lost in silence. */
export function checkNothingLost(given: unknown, read: unknown): void {
  if (Array.isArray(given) && Array.isArray(read)) {
    for (const [index, item] of given.entries()) checkPart(`[${index}]`, item, read[index]);
  } else if (isPlainObject(given) && read instanceof Map) {
    for (const [key, item] of Object.entries(given)) checkPart(propertyStep(key), item, read.get(key));
  } else if (isPlainObject(given) && isPlainObject(read)) {
    checkFields(given, Object.keys(read));
    for (const [key, item] of Object.entries(given)) checkPart(propertyStep(key), item, read[key]);
  }
}

export function checkPart(step: string, given: unknown, read: unknown): void {
  try {
    checkNothingLost(given, read);
  } catch (error) {
    throw within(error, step);
  }
}

/** What JSON cannot spell becomes a note in angle brackets. */
export function toJson(value: unknown, enclosing: readonly object[] = []): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return `<${typeof value}>`;
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (enclosing.includes(value)) return '<circular>';
  if (enclosing.length > 2 * MAX_DEPTH) return '<too deep>';

  const path = [...enclosing, value];
  const plain = simplify(value);
  if (Array.isArray(plain)) return plain.map((item) => toJson(item, path));
  if (typeof plain !== 'object' || plain === null) return toJson(plain, path);
  return Object.fromEntries(Object.entries(plain).map(([key, item]) => [key, toJson(item, path)]));
}

function simplify(value: object): unknown {
  if (Array.isArray(value) || isPlainObject(value)) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof Map) {
    return [...value.keys()].every((key) => typeof key === 'string') ? Object.fromEntries(value) : [...value];
  }
  if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value))
    return [...(value as Set<unknown>)];
  if (value instanceof BaseBundle) return value.toObject();
  if (value instanceof Intent) return intentToJson(value);
  if (value instanceof ComponentName) return value.flattenToString();
  if (value instanceof Uri || value instanceof Error) return String(value);
  if (value instanceof OpaqueParcelable) return `<${value.className ?? 'parcelable'}>`;
  if (isBinder(value) || 'asBinder' in value) return '<binder>';
  if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
  return Object.keys(value).length > 0 ? value : `<${value.constructor?.name ?? 'object'}>`;
}

function intentToJson(intent: Intent): Fields {
  const fields = {
    action: intent.getAction(),
    data: intent.getDataString(),
    type: intent.getType(),
    package: intent.getPackage(),
    component: intent.getComponent(),
    categories: intent.getCategories(),
    flags: intent.getFlags() || null,
    extras: intent.getExtras(),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, field]) => field !== null));
}

function isPlainObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}
