export const MiB = 1024 * 1024;

export const DEFAULT_MAX_TRANSACTION_BYTES = 16 * MiB;

/** The daemon may exceed the limit by this much, so that an intent which reached it can always be passed on. */
export const FORWARDING_ALLOWANCE_BYTES = 64 * 1024;

/** How many containers (arrays, objects, maps, sets, parcelables) may enclose a value. */
export const MAX_DEPTH = 128;

/** A container takes at most two msgpack arrays; the parcel itself and the innermost value take three more. */
export const MAX_WIRE_DEPTH = 2 * MAX_DEPTH + 3;

/** Bytes from this size up travel beside the msgpack body, which saves copying them twice on each side. */
export const MIN_BLOB_BYTES = 16 * 1024;
