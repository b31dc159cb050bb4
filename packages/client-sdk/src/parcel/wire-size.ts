import { REFERENCE_BYTES } from '../wire/frame.ts';
import { pack } from '../wire/msgpack.ts';
import { Parcel } from './parcel.ts';

/** The bytes that these values take in a transaction. Throws if a parcel cannot hold them. */
export function wireSize(...values: unknown[]): number {
  const parcel = new Parcel();
  for (const value of values) parcel.writeValue(value);
  parcel.readException();
  const { start, end } = pack(parcel.values);
  return parcel.blobs.reduce((sum, blob) => sum + blob.length, end - start + parcel.binders.length * REFERENCE_BYTES);
}
