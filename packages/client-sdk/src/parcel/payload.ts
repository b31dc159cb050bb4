import type { IBinder } from '../binder/ibinder.ts';
import { TransactionTooLargeException } from '../errors/exceptions.ts';
import { DEFAULT_MAX_TRANSACTION_BYTES, FORWARDING_ALLOWANCE_BYTES } from '../wire/limits.ts';
import { NONE } from '../wire/memory.ts';
import type { WireValue } from '../wire/wire-value.ts';

/** The first element of an array that spells out a value msgpack cannot hold exactly. */
export const Tag = {
  Undefined: 0,
  NegativeZero: 1,
  Utf16: 2,
  Blob: 3,
  Binder: 4,
  BigInt: 5,
  Array: 6,
  Object: 7,
  NullPrototypeObject: 8,
  Map: 9,
  Set: 10,
  Date: 11,
  Binary: 12,
  Parcelable: 13,
} as const;

// A parcel does not know which link will carry it, so it stops at the largest limit of any in this process.
let largestLimit = DEFAULT_MAX_TRANSACTION_BYTES;
const limitsInForce = new Map<symbol, number>();

/** `holder` stands for an endpoint, which passes null when it closes. */
export function declareLimit(holder: symbol, bytes: number | null): void {
  if (bytes === null) limitsInForce.delete(holder);
  else limitsInForce.set(holder, bytes);
  largestLimit = Math.max(largestLimit, bytes ?? 0);
}

/** Exact, unless this process belongs to several systems whose limits differ. */
function describeLimit(): string {
  const limits = [...new Set(limitsInForce.values())];
  return limits.length > 1 ? `at most ${Math.max(...limits)}` : String(limits[0] ?? largestLimit);
}

export function tooLarge(size: string, limit: number | string): TransactionTooLargeException {
  return new TransactionTooLargeException(
    `The transaction holds ${size} bytes and the limit is ${limit}. ` +
      'Send it in parts or through a ParcelFileDescriptor, or raise maxTransactionBytes.',
  );
}

/** What a parcel holds. The functions of encode.ts and decode.ts work on it. */
export class Payload {
  /** @internal */
  values: WireValue[] = [];
  /** @internal Binders and large byte arrays; `values` refers to them by index. */
  binders: readonly IBinder[] = NONE;
  /** @internal */
  blobs: readonly Uint8Array[] = NONE;
  /** @internal The hash of the interface descriptor, or 0. */
  token = 0;
  /** @internal A lower bound on the bytes written. */
  size = 0;
  /** @internal How many containers enclose the value being written or read. */
  depth = 0;
  /** @internal How many table entries nested parcelables have taken while reading. */
  claimed = 0;
  /**
   * @internal What becomes of a large byte array. `borrowed` is not copied: the writer leaves it alone until the
   * transaction is answered. `pooled` is copied to memory that sending takes back, so the parcel is sent only once.
   */
  blobsAre: 'copied' | 'borrowed' | 'pooled' = 'copied';

  /** @internal Counts bytes before they are copied, so that an oversize value is never buffered. */
  spend(bytes: number): void {
    this.size += bytes;
    if (this.size > largestLimit + FORWARDING_ALLOWANCE_BYTES) throw tooLarge(`at least ${this.size}`, describeLimit());
  }

  /** @internal */
  addBinder(binder: IBinder): number {
    if (this.binders === NONE) this.binders = [];
    return (this.binders as IBinder[]).push(binder) - 1;
  }

  /** @internal */
  addBlob(blob: Uint8Array): number {
    if (this.blobs === NONE) this.blobs = [];
    return (this.blobs as Uint8Array[]).push(blob) - 1;
  }
}
