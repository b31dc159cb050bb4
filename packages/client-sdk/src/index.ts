export { type CallOptions, type DeathRecipient, IBinder, type IInterface } from './binder/ibinder.ts';
export * from './errors/exceptions.ts';
export { OpaqueParcelable } from './parcel/nested.ts';
export { Parcel } from './parcel/parcel.ts';
export {
  type Parcelable,
  type ParcelableClass,
  type ParcelableCreator,
  registerParcelable,
} from './parcel/parcelable.ts';
