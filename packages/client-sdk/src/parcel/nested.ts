// A parcelable travels as a parcel of its own: [Parcelable, name, values] and, if it holds binders or blobs, the
// ranges of the outer tables that are its own. A process that lacks the class can therefore still pass it on.
import { describe } from '../errors/describe.ts';
import { MAX_WIRE_DEPTH } from '../wire/limits.ts';
import type { WireValue } from '../wire/wire-value.ts';
import { decodeInt, isTagged, type Received } from './decode.ts';
import { enter, tooDeep } from './encode.ts';
import { Parcel } from './parcel.ts';
import { isParcelable, type ParcelableCreator, registeredClass, registeredName } from './parcelable.ts';
import { type Payload, Tag } from './payload.ts';
import { badParcel, wrongValue, wrongWire } from './value-errors.ts';

/** A parcelable whose class this process has not registered. It can be kept and sent on, unchanged. */
export class OpaqueParcelable {
  /** The name that the sender gave it; null if it was written as a typed object. */
  readonly className: string | null;
  /** @internal */
  readonly contents: Payload;

  /** @internal */
  constructor(className: string | null, contents: Payload) {
    this.className = className;
    this.contents = contents;
  }
}

/** `name` is written in place of the registered one; null suits a reader that knows the type. */
export function encodeParcelable(payload: Payload, value: unknown, name?: string | null): WireValue {
  if (value instanceof OpaqueParcelable) {
    spendOnWire(payload, value.contents.values, 2 * payload.depth + 3);
    for (const blob of value.contents.blobs) payload.spend(blob.length);
    return embed(payload, value.className, value.contents);
  }
  if (!isParcelable(value)) throw wrongValue('a Parcelable', value);
  const wireName = name === undefined ? registeredName(value) : name;
  if (wireName === undefined) {
    throw badParcel(`${describe(value)} has no name to travel under; call registerParcelable(name, itsClass)`);
  }

  const inner = nest(payload);
  value.writeToParcel(inner, 0);
  payload.size = inner.size;
  return embed(payload, wireName, inner);
}

/** Without a `creator`, the registered class of that name reads it; without one of those, it stays opaque. */
export function decodeParcelable<T>(payload: Payload, wire: Received, creator: ParcelableCreator<T>): T;
export function decodeParcelable(payload: Payload, wire: Received, creator?: ParcelableCreator<unknown>): unknown;
export function decodeParcelable(payload: Payload, wire: Received, creator?: ParcelableCreator<unknown>): unknown {
  if (!isTagged(wire, Tag.Parcelable)) throw wrongWire('a Parcelable', wire);
  const name = wire[1];
  const values = wire[2];
  if ((name !== null && typeof name !== 'string') || !Array.isArray(values)) throw wrongWire('a Parcelable', wire);

  const inner = nest(payload);
  inner.values = values;
  if (wire.length > 3) {
    inner.binders = claim(payload, payload.binders, decodeInt(wire[3]), decodeInt(wire[4]));
    inner.blobs = claim(payload, payload.blobs, decodeInt(wire[5]), decodeInt(wire[6]));
  }
  const reader = creator ?? (name === null ? undefined : registeredClass(name)?.CREATOR);
  return reader === undefined ? new OpaqueParcelable(name, inner) : reader.createFromParcel(inner);
}

function nest(outer: Payload): Parcel {
  const inner = new Parcel();
  inner.depth = outer.depth;
  inner.size = outer.size;
  enter(inner, 0);
  return inner;
}

function embed(outer: Payload, name: string | null, { values, binders, blobs }: Payload): WireValue {
  outer.spend(1 + (name?.length ?? 0));
  if (binders.length === 0 && blobs.length === 0) return [Tag.Parcelable, name, values];
  const wire = [Tag.Parcelable, name, values, outer.binders.length, binders.length, outer.blobs.length, blobs.length];
  for (const binder of binders) outer.addBinder(binder);
  for (const blob of blobs) outer.addBlob(blob);
  return wire;
}

/** Ranges may not add up to more than the tables hold, or a small parcel could make us copy them without end. */
function claim<T>(outer: Payload, table: readonly T[], start: number, count: number): T[] {
  outer.claimed += count;
  const available = outer.binders.length + outer.blobs.length;
  if (start < 0 || count < 0 || start + count > table.length || outer.claimed > available) {
    throw badParcel('a Parcelable refers to binders or bytes that the parcel does not hold');
  }
  return table.slice(start, start + count);
}

/** Holds values that are passed on unread to the limits of size and depth. */
function spendOnWire(payload: Payload, values: WireValue[], wireDepth: number): void {
  if (wireDepth > MAX_WIRE_DEPTH) throw tooDeep();
  payload.spend(values.length);
  for (const value of values) {
    if (Array.isArray(value)) spendOnWire(payload, value, wireDepth + 1);
    else if (typeof value === 'string' || value instanceof Uint8Array) payload.spend(value.length);
  }
}
