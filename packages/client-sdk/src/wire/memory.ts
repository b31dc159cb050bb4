export const NONE: readonly never[] = Object.freeze([]);

/** Bytes with an ArrayBuffer of their own, not zeroed: fill them before anyone sees them. */
export function allocate(length: number): Uint8Array {
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
