import type { ActivityCallbackName, ServiceCallbackName } from '@nodebinder/client-sdk/internal';
import type { ActivityDump } from '../activities/activity-control.ts';
import type { FailedStart } from '../durable/failed-start.ts';
import type { JobIdentity, JobOutcome } from '../jobs/job-control.ts';
import type { Death, DownCause, DropCause } from '../lifecycle/index.ts';
import type { LogRecord } from '../logging/index.ts';
import type { NotificationInfo, RemovalReason } from '../notifications/notification-info.ts';
import type { Screen } from '../screen/screen-control.ts';
import type { ToastInfo } from '../toasts/toast-service.ts';

export interface ProcessInfo {
  readonly name: string;
  readonly packageName: string;
  /** 0 if the process could not be started. */
  readonly pid: number;
  readonly uid: number;
}

/** An app's process, or an outside program, whose package is null. */
export interface ClientInfo {
  readonly packageName: string | null;
  readonly pid: number;
  readonly uid: number;
}

/** What each event carries. A component is named as "package/class"; an intent is described without its extras. */
export interface EventData {
  'process-started': { process: ProcessInfo };
  /** Its entry has loaded. */
  'process-attached': { process: ProcessInfo };
  /** The daemon has sent it SIGKILL. What follows from that is announced at once, ahead of `process-died`. */
  'process-killed': { process: ProcessInfo; reason: Death['reason'] };
  'process-died': { process: ProcessInfo; death: Death };
  'start-accepted': { component: string; startId: number; intent: string };
  /** A connection has gained its first binding to the service. */
  'service-bound': { component: string; client: ClientInfo };
  /** It has lost them all: by an unbind, with its client, or because the service was brought down. */
  'service-unbound': { component: string; client: ClientInfo };
  /** The service's record is discarded. If it has an instance, onDestroy follows. */
  'service-down': { component: string; cause: DownCause };
  /** The callback has returned. `startId` and `flags` are 0 except for onStartCommand. */
  'service-callback': {
    component: string;
    callback: ServiceCallbackName;
    process: ProcessInfo;
    startId: number;
    flags: number;
  };
  'service-connected': { component: string; client: ClientInfo; nullBinding: boolean };
  'service-disconnected': { component: string; client: ClientInfo };
  'binding-died': { component: string; client: ClientInfo; cause: DownCause };
  'restart-scheduled': { component: string; delayMs: number; death: Death };
  'waiting-for-memory': { component: string };
  'gave-up': { component: string; cause: DownCause };
  'start-dropped': { component: string; startId: number; intent: string; cause: DropCause };
  /** A durable start was dropped, and is kept for the user to retry or drop. */
  'start-failed': { start: FailedStart };
  /** onStartJob is on its way. */
  'job-started': { job: JobIdentity };
  'job-ended': { job: JobIdentity; outcome: JobOutcome };
  /** `stack` is where the event loop is stuck; it is null if a callback only awaits something. */
  anr: { process: ProcessInfo; component: string | null; message: string; stack: string | null };
  /** A request was rejected as implicit or not permitted. */
  refused: { request: string; client: ClientInfo; error: string; message: string };
  'activity-callback': { activityId: number; component: string; callback: ActivityCallbackName; process: ProcessInfo };
  /** What `server.activities.list()` gives has changed. */
  'activities-changed': { activities: ActivityDump[] };
  /** It has left the back stack without finishing, because its process died while it was not stopped. */
  'activity-lost': { activityId: number; component: string; death: Death };
  /** What `server.screen.read()` gives has changed. */
  'screen-changed': { screen: Screen | null };
  broadcast: { client: ClientInfo; intent: string; ordered: boolean; receivers: number };
  /** One receiver did not get a broadcast, or did not finish it. The others are not affected. */
  'broadcast-dropped': { receiver: string; intent: string; why: string };
  /** Fast updates are merged, and the last always comes. */
  'notification-posted': { notification: NotificationInfo; isUpdate: boolean };
  'notification-removed': { notification: NotificationInfo; reason: RemovalReason };
  /** It has joined its app's queue. */
  toast: ToastInfo;
  log: { record: LogRecord };
}

export type EventType = keyof EventData;

/** `time` is in milliseconds since 1970. */
export type SystemEvent<Type extends EventType = EventType> = {
  [Each in Type]: Readonly<{ type: Each; time: number } & EventData[Each]>;
}[Type];

export type Announce = <Type extends EventType>(type: Type, data: EventData[Type]) => void;
