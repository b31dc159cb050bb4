// Spells intents and their extras as JSON. This is part of the stored format (docs/stored-format.md), and shares
// nothing with the parcel encoding, which is free to change between releases.
import {
  Bundle,
  ComponentName,
  IllegalArgumentException,
  Intent,
  OpaqueParcelable,
  Parcel,
  PersistableBundle,
  Uri,
} from '@nodebinder/client-sdk';
import { describe } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';

type BaseBundle = Bundle | PersistableBundle;

/** An array is always `[kind, ...contents]`. */
export type StoredValue = null | boolean | number | string | StoredValue[];

const VIEWS: Readonly<Record<string, new (buffer: ArrayBuffer) => ArrayBufferView>> = {
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
};

/** Throws an IllegalArgumentException that names the part, from `path` on, that has no meaning on disk. */
export function toStored(value: unknown, path: string): StoredValue {
  switch (typeof value) {
    case 'boolean':
    case 'string':
      return value;
    case 'number':
      if (Object.is(value, -0)) return ['number', '-0'];
      return Number.isFinite(value) ? value : ['number', String(value)];
    case 'bigint':
      return ['bigint', value < 0n ? '-' : '+', (value < 0n ? -value : value).toString(16)];
    case 'undefined':
      return ['undefined'];
    default:
      return value === null ? null : objectToStored(value as object, path);
  }
}

function objectToStored(value: object, path: string): StoredValue {
  const elements = (list: Iterable<unknown>): StoredValue[] =>
    Array.from(list, (element, index) => toStored(element, `${path}[${index}]`));
  const entries = (list: Iterable<[string, unknown]>): StoredValue[] =>
    [...list].flatMap(([key, entry]) => [key, toStored(entry, `${path}.${key}`)]);

  switch (Object.getPrototypeOf(value)) {
    case Array.prototype:
      return ['Array', ...elements(value as unknown[])];
    case Set.prototype:
      return ['Set', ...elements(value as Set<unknown>)];
    case Map.prototype:
      return ['Map', ...elements([...(value as Map<unknown, unknown>)].flat())];
    case Object.prototype:
      return ['Object', ...entries(Object.entries(value))];
    case null:
      return ['NullPrototypeObject', ...entries(Object.entries(value))];
    case Bundle.prototype:
      return ['Bundle', ...entries(value as BaseBundle)];
    case PersistableBundle.prototype:
      return ['PersistableBundle', ...entries(value as BaseBundle)];
    case Date.prototype:
      return ['Date', toStored((value as Date).getTime(), path)];
    case Uri.prototype:
      return ['Uri', String(value)];
    case ComponentName.prototype:
      return ['ComponentName', (value as ComponentName).getPackageName(), (value as ComponentName).getClassName()];
    case Intent.prototype:
      return intentToStored(value as Intent, path);
    case ArrayBuffer.prototype:
      return ['ArrayBuffer', Buffer.from(value as ArrayBuffer).toString('base64')];
  }
  if (!ArrayBuffer.isView(value)) throw unstorable(value, path);
  return [value.constructor.name, Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')];
}

function intentToStored(intent: Intent, path: string): StoredValue {
  return [
    'Intent',
    intent.getAction(),
    intent.getDataString(),
    intent.getType(),
    intent.getIdentifier(),
    intent.getPackage(),
    toStored(intent.getComponent(), path),
    intent.getFlags(),
    toStored([...(intent.getCategories() ?? [])], path),
    toStored(intent.getExtras(), `${path}.extras`),
  ];
}

function unstorable(value: object, path: string): IllegalArgumentException {
  const parcel = new Parcel();
  parcel.writeValue(value);
  if (parcel.binders.length > 0) {
    return new IllegalArgumentException(
      `${path} holds a live binder, which means nothing once its process has ended. Send a name or an id instead.`,
    );
  }
  const what = value instanceof OpaqueParcelable ? `a ${value.className}` : describe(value);
  return new IllegalArgumentException(
    `${path} is ${what}, and a Parcelable's layout is not kept between releases. Send a plain object or a Bundle instead.`,
  );
}

/** Throws for anything that `toStored` cannot have written. */
export function fromStored(stored: unknown): unknown {
  if (stored === null || typeof stored !== 'object') return stored;
  const [kind, ...contents] = stored as [string, ...unknown[]];
  const values = contents.map(fromStored);
  const text = (index: number): string => z.string().parse(values[index]);
  switch (kind) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(text(0));
    case 'bigint':
      return BigInt(`0x${text(1)}`) * (text(0) === '-' ? -1n : 1n);
    case 'Array':
      return values;
    case 'Set':
      return new Set(values);
    case 'Map':
      return new Map(pairs(values));
    case 'Object':
      return Object.fromEntries(pairs(values));
    case 'NullPrototypeObject':
      return Object.setPrototypeOf(Object.fromEntries(pairs(values)), null);
    case 'Bundle':
      return fill(new Bundle(), values);
    case 'PersistableBundle':
      return fill(new PersistableBundle(), values);
    case 'Date':
      return new Date(values[0] as number);
    case 'Uri':
      return Uri.parse(text(0));
    case 'ComponentName':
      return new ComponentName(text(0), text(1));
    case 'Intent':
      return intentFromStored(values as IntentContents);
    case 'Buffer':
      return Buffer.from(bytesOf(text(0)));
    case 'ArrayBuffer':
      return bytesOf(text(0));
  }
  const View = Object.hasOwn(VIEWS, kind) ? VIEWS[kind] : undefined;
  if (View === undefined) throw new TypeError(`no value is of the kind ${JSON.stringify(kind)}`);
  return new View(bytesOf(text(0)));
}

type Text = string | null;
type IntentContents = [Text, Text, Text, Text, Text, ComponentName | null, number, string[], Bundle | null];

/** The setters check the types. */
function intentFromStored(contents: IntentContents): Intent {
  const [action, data, type, identifier, packageName, component, flags, categories, extras] = contents;
  const intent = new Intent(action)
    .setDataAndType(data === null ? null : Uri.parse(data), type)
    .setIdentifier(identifier)
    .setPackage(packageName)
    .setComponent(component)
    .setFlags(flags)
    .replaceExtras(extras);
  for (const category of categories) intent.addCategory(category);
  return intent;
}

function pairs(values: unknown[]): [string, unknown][] {
  return Array.from({ length: values.length / 2 }, (_, index) => [values[2 * index] as string, values[2 * index + 1]]);
}

/** Entry by entry, since an object would put integer keys first. */
function fill(bundle: BaseBundle, values: unknown[]): BaseBundle {
  for (const [key, value] of pairs(values)) bundle.put(key, value);
  return bundle;
}

/** A copy, since a small Buffer lies in a pool. */
function bytesOf(base64: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(base64, 'base64')).buffer;
}
