// The records of the stored format (docs/stored-format.md). Whatever a release has written must keep parsing here:
// a change of meaning takes a new FORMAT_VERSION and code that reads the old one.
import { Intent, PersistableBundle } from '@nodebinder/client-sdk';
import { z } from 'zod';
import { fromStored, toStored } from './stored-value.ts';

export const FORMAT_VERSION = 1;

const storedValue = z.unknown().transform(fromStored);
const duration = z.number().min(0);
/** Milliseconds since 1970. */
const time = z.number();
const component = z.string().regex(/^[^/]+\/./);

const appSchema = z.object({
  packageName: z.string(),
  /** Null for an app that keeps its uid but is not installed again at the next start. */
  dir: z.string().nullable(),
});

const jobSchema = z.object({
  component,
  namespace: z.string().nullable(),
  id: z.int32(),
  extras: storedValue.pipe(z.instanceof(PersistableBundle)),
  network: z.enum(['none', 'any', 'unmetered', 'not-roaming', 'cellular']),
  requires: z.array(z.enum(['charging', 'idle', 'batteryNotLow', 'storageNotLow'])),
  latencyMs: duration,
  deadlineMs: duration.nullable(),
  period: z.object({ intervalMs: z.number().positive(), flexMs: duration }).nullable(),
  backoff: z.object({ policy: z.enum(['linear', 'exponential']), initialMs: duration }),
  savedAt: time,
  earliestAt: time,
  deadlineAt: time.nullable(),
  windowAt: time.nullable(),
  failures: z.int().min(0),
  systemStops: z.int().min(0),
});

const startSchema = z.object({
  component,
  intent: storedValue.pipe(z.instanceof(Intent)),
  acceptedAt: time,
  failure: z.object({ reason: z.string(), message: z.string().nullable(), at: time }).nullable(),
});

const SCHEMAS = { app: appSchema, job: jobSchema, start: startSchema };

export type RecordKind = keyof typeof SCHEMAS;
export type Records = { [Kind in RecordKind]: z.output<(typeof SCHEMAS)[Kind]> };
/** By number, in ascending order. An app's number is its uid. */
export type Contents = { readonly [Kind in RecordKind]: Map<number, Records[Kind]> };

/** A null `text` removes the record. */
export interface Change {
  readonly key: string;
  readonly text: string | null;
}

/** Throws an IllegalArgumentException if the record holds something that cannot be stored. */
export function put<Kind extends RecordKind>(kind: Kind, number: number, record: Records[Kind]): Change {
  const spelt = Object.entries(record).map(([name, value]) => [
    name,
    value instanceof Intent || value instanceof PersistableBundle ? toStored(value, name) : value,
  ]);
  return { key: keyOf(kind, number), text: JSON.stringify(Object.fromEntries(spelt)) };
}

export function remove(kind: RecordKind, number: number): Change {
  return { key: keyOf(kind, number), text: null };
}

export function noContents(): Contents {
  return { app: new Map(), job: new Map(), start: new Map() };
}

/** Throws if the key or the text is not one of this format. */
export function readRecord(into: Contents, key: string, text: string): void {
  const [, kind, digits] = /^(app|job|start)\/(\d{16})$/.exec(key) ?? [];
  if (kind === undefined) throw new TypeError('no record has such a key');
  const records: Map<number, unknown> = into[kind as RecordKind];
  records.set(Number(digits), SCHEMAS[kind as RecordKind].parse(JSON.parse(text)));
}

/** Padded, so that the order of the keys is that of the numbers. */
function keyOf(kind: RecordKind, number: number): string {
  return `${kind}/${String(number).padStart(16, '0')}`;
}
