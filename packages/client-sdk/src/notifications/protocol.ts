import { SystemInterface } from '../system/system-interface.ts';
import type { Notification } from './notification.ts';

export interface ActiveNotification {
  readonly key: string;
  readonly packageName: string | null;
  readonly tag: string | null;
  readonly id: number;
  readonly postedAt: number;
  readonly notification: Notification;
}

export interface ChannelSpec {
  readonly id: string;
  readonly name: string;
  readonly importance: number;
  readonly description: string | null;
}

/** No method names an app: each acts on the caller's own notifications. */
export interface NotificationRequests {
  /** False if the quota is full. */
  post(tag: string | null, id: number, notification: Notification): boolean;
  cancel(tag: string | null, id: number): void;
  cancelAll(): void;
  getActive(): ActiveNotification[];
  createChannel(channel: ChannelSpec): void;
  deleteChannel(id: string): void;
  getChannels(): ChannelSpec[];
}

export const INotificationManager = new SystemInterface<NotificationRequests>('INotificationManager', {
  post: 'call',
  cancel: 'call',
  cancelAll: 'call',
  getActive: 'call',
  createChannel: 'call',
  deleteChannel: 'call',
  getChannels: 'call',
});

export const STOP_FOREGROUND_LEGACY = 0;
export const STOP_FOREGROUND_REMOVE = 1;
export const STOP_FOREGROUND_DETACH = 2;
export type StopForegroundMode = 0 | 1 | 2;

/** Offered inside app processes only. */
export interface ForegroundRequests {
  startForeground(instanceId: number, id: number, notification: Notification): void;
  stopForeground(instanceId: number, mode: StopForegroundMode): void;
}

export const IForegroundManager = new SystemInterface<ForegroundRequests>('IForegroundManager', {
  startForeground: 'call',
  stopForeground: 'call',
});
