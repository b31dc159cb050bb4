// All that generated code may use. Files that were generated once must keep working, so this only ever grows.
export { type Codec, lazy, nullable } from './codec.ts';
export { array, bytes, fixedBytes, list, map } from './collections.ts';
export { type AsInterface, Interface, InterfaceProxy as Proxy, Stub } from './interface.ts';
export type { MethodInfo } from './method.ts';
export { holder, opaque, ParcelableHolder, parcelable } from './parcelables.ts';
export { binder, boolean, byte, char, double, double as float, dynamic, int, long, string } from './scalars.ts';
export { record, union } from './structures.ts';
