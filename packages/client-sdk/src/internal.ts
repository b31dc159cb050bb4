// What the daemon needs of the SDK beyond its public face. Users cannot import this.

export { toJson } from './aidl/json.ts';
export { ReflectedInterface } from './aidl/reflection.ts';
export { checkOptions, raceOptions, watchOptions } from './binder/call-options.ts';
export { Endpoint, type EndpointCounts } from './binder/endpoint.ts';
/** @internal */
export { ON_HELD } from './binder/ibinder.ts';
export { type Identity, OUTSIDER_UID, SYSTEM_IDENTITY, SYSTEM_UID } from './binder/identity.ts';
export type { Peer } from './binder/peer.ts';
export { BinderProxy } from './binder/proxy.ts';
export { newTicket } from './binder/secrets.ts';
export { SystemBinder } from './binder/system-binder.ts';
/** @internal */
export { contextFor, joinSystem } from './components/connect.ts';
export { describe } from './errors/describe.ts';
export { conflictIn } from './jobs/job-info.ts';
export * from './jobs/job-protocol.ts';
export { LONGEST_LOG_MESSAGE, LONGEST_LOG_TAG } from './logging/log.ts';
export {
  LONGEST_TAG,
  LONGEST_TEXT,
  type NotificationInbox,
  type NotificationProgress,
} from './notifications/content.ts';
export * from './notifications/protocol.ts';
export { wireSize } from './parcel/wire-size.ts';
export * from './system/activity-protocol.ts';
export * from './system/app-protocol.ts';
export * from './system/broadcast-protocol.ts';
export { defaultDirectory } from './system/directory.ts';
export { answer, type Greeting, welcome } from './system/handshake.ts';
export * from './system/pending-protocol.ts';
export * from './system/service-protocol.ts';
export * from './system/session-protocol.ts';
export { SystemClient } from './system/system-client.ts';
export * from './system/system-interface.ts';
export * from './system/thread-protocol.ts';
export * from './system/toast-protocol.ts';
export * from './system/trace-protocol.ts';
export { type Deferred, deferred } from './util/deferred.ts';
export { Fifo } from './util/fifo.ts';
export { throwUncaught } from './util/thenable.ts';
export { LONGEST_TIMER_MS } from './util/timers.ts';
export * from './view/protocol.ts';
export { type Address, NO_ADDRESS } from './wire/frame.ts';
export { DEFAULT_MAX_TRANSACTION_BYTES, FORWARDING_ALLOWANCE_BYTES, MiB } from './wire/limits.ts';
export type { Link } from './wire/link.ts';
