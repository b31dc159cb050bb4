/** Support for the code that `nodebinder aidl` generates. Programs need only `ParcelableHolder` and `MethodInfo`. */
export * as aidl from './aidl/aidl.ts';
export { Binder, type CallingIdentityToken } from './binder/binder.ts';
export type { CallEvent } from './binder/call-events.ts';
export { type CallOptions, type DeathRecipient, IBinder, type IInterface } from './binder/ibinder.ts';
export { Process } from './binder/process.ts';
export { RemoteCallbackList } from './binder/remote-callback-list.ts';
export { BroadcastReceiver } from './broadcasts/broadcast-receiver.ts';
export { Activity } from './components/activity.ts';
export { type ClientContext, type ConnectOptions, connect } from './components/connect.ts';
export { Context } from './components/context.ts';
export { IntentService } from './components/intent-service.ts';
export { Service } from './components/service.ts';
export { Toast } from './components/toast.ts';
export type { Binding, BindOptions, ServiceType } from './connections/binding.ts';
export type { Executor, ServiceConnection } from './connections/service-connections.ts';
export { Bundle } from './content/bundle.ts';
export { ComponentName } from './content/component-name.ts';
export { Intent } from './content/intent.ts';
export { IntentFilter } from './content/intent-filter.ts';
export { PatternMatcher } from './content/pattern-matcher.ts';
export { PersistableBundle } from './content/persistable-bundle.ts';
export { Uri } from './content/uri.ts';
export * from './errors/exceptions.ts';
export { JobInfo } from './jobs/job-info.ts';
export { JobParameters } from './jobs/job-parameters.ts';
export { JobScheduler } from './jobs/job-scheduler.ts';
export { JobService } from './jobs/job-service.ts';
export { Log } from './logging/log.ts';
export { Handler, type HandlerCallback } from './messaging/handler.ts';
export { Looper } from './messaging/looper.ts';
export { Message, type Runnable } from './messaging/message.ts';
export type { IdleHandler, MessageQueue } from './messaging/message-queue.ts';
export { Messenger } from './messaging/messenger.ts';
export { SystemClock } from './messaging/system-clock.ts';
export { Gravity } from './notifications/gravity.ts';
export { Notification } from './notifications/notification.ts';
export { NotificationChannel } from './notifications/notification-channel.ts';
export { NotificationManager } from './notifications/notification-manager.ts';
export type { StatusBarNotification } from './notifications/status-bar-notification.ts';
export { OpaqueParcelable } from './parcel/nested.ts';
export { Parcel } from './parcel/parcel.ts';
export {
  type Parcelable,
  type ParcelableClass,
  type ParcelableCreator,
  registerParcelable,
} from './parcel/parcelable.ts';
export { PendingIntent } from './pending/pending-intent.ts';
export { TaskStackBuilder } from './pending/task-stack-builder.ts';
export { ParcelFileDescriptor } from './pipes/parcel-file-descriptor.ts';
export { HandlerThread, type ThreadLooper } from './threads/handler-thread.ts';
