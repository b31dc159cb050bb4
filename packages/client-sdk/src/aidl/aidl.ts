// All that generated code may use. Files that were generated once must keep working, so this only ever grows.
import type { IInterface } from '../binder/ibinder.ts';
import * as codec from './codec.ts';
import * as collections from './collections.ts';
import * as interfaces from './interface.ts';
import type * as method from './method.ts';
import * as parcelables from './parcelables.ts';
import * as scalars from './scalars.ts';
import * as structures from './structures.ts';

/** Support for the code that `nodebinder aidl` generates. Programs need only `ParcelableHolder` and `MethodInfo`. */
export const aidl = {
  Interface: interfaces.Interface,
  Proxy: interfaces.InterfaceProxy,
  Stub: interfaces.Stub,
  ParcelableHolder: parcelables.ParcelableHolder,

  boolean: scalars.boolean,
  byte: scalars.byte,
  char: scalars.char,
  int: scalars.int,
  long: scalars.long,
  float: scalars.double,
  double: scalars.double,
  string: scalars.string,
  binder: scalars.binder,
  dynamic: scalars.dynamic,
  bytes: collections.bytes,
  holder: parcelables.holder,
  opaque: parcelables.opaque,

  array: collections.array,
  fixedBytes: collections.fixedBytes,
  list: collections.list,
  map: collections.map,
  record: structures.record,
  union: structures.union,
  parcelable: parcelables.parcelable,
  nullable: codec.nullable,
  lazy: codec.lazy,
} as const;

export declare namespace aidl {
  type Codec<T> = codec.Codec<T>;
  type Interface<T extends IInterface> = interfaces.Interface<T>;
  type MethodInfo = method.MethodInfo;
  type ParcelableHolder = parcelables.ParcelableHolder;
}
