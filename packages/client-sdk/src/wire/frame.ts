/*
 * Every frame starts with the same 32 bytes, little-endian. docs/protocol.md gives each kind's use of them.
 *
 *   0 length u32 | 4 kind u8, references u24 | 8 id u32 | 12 node u32 | 16 secret f64 | 24 code u32 | 28 token i32
 *
 * Then come the references (owner u32, node u32, secret f64, pin u32), and then the body.
 */
export const HEADER_BYTES = 32;
export const REFERENCE_BYTES = 20;

export const Offset = { Length: 0, Kind: 4, Id: 8, Node: 12, Secret: 16, Code: 24, Token: 28 } as const;

export const FrameKind = {
  Call: 1,
  Oneway: 2,
  Reply: 3,
  Blob: 4,
  Cancel: 5,
  Credit: 6,
  Acquire: 7,
  Acquired: 8,
  Unpin: 9,
  Release: 10,
  Hello: 11,
  Welcome: 12,
} as const;

/** Names an object among those of its owner. Knowing the secret is what makes a process its holder. */
export interface Address {
  readonly node: number;
  readonly secret: number;
}

export const NO_ADDRESS: Address = { node: 0, secret: 0 };

export interface WireReference extends Address {
  readonly owner: number;
  /** Not 0 when the sender keeps the object alive until the receiver has acquired it from its owner. */
  readonly pin: number;
}

/** A received frame. The reader reuses it and its bytes, so neither may be kept past the handler's return. */
export class Frame implements Address {
  kind = 0;
  id = 0;
  node = 0;
  secret = 0;
  code = 0;
  token = 0;
  references: readonly WireReference[] = [];
  /** These belong to the handler. */
  blobs: readonly Uint8Array[] = [];
  bytes: Uint8Array = new Uint8Array(0);
  bodyStart = 0;
  bodyEnd = 0;
  /** What counts toward the transaction limit: references, body and blobs. */
  size = 0;
}

/** The other side broke the protocol, which costs it the link. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}

export function writeReference(view: DataView, at: number, reference: WireReference): void {
  view.setUint32(at, reference.owner, true);
  view.setUint32(at + 4, reference.node, true);
  view.setFloat64(at + 8, reference.secret, true);
  view.setUint32(at + 16, reference.pin, true);
}

export function readReference(view: DataView, at: number): WireReference {
  return {
    owner: view.getUint32(at, true),
    node: view.getUint32(at + 4, true),
    secret: view.getFloat64(at + 8, true),
    pin: view.getUint32(at + 16, true),
  };
}
