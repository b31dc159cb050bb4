/**
 * A descriptor travels as its 32-bit FNV-1a hash, in the frame header: sending the text with every call would cost
 * more than a small call's arguments. Never 0, which stands for no token.
 */
export function interfaceToken(descriptor: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < descriptor.length; index++) {
    hash = Math.imul(hash ^ descriptor.charCodeAt(index), 0x01000193);
  }
  return hash | 0 || 1;
}
