// The daemon gives each receiver one broadcast at a time, and the next when the receiver has finished that one.
import type { IBinder } from '../binder/ibinder.ts';
import type { Bundle } from '../content/bundle.ts';
import type { Intent } from '../content/intent.ts';
import type { IntentFilter } from '../content/intent-filter.ts';
import { SystemInterface } from './system-interface.ts';

/** What an ordered broadcast passes from receiver to receiver. */
export interface BroadcastResult {
  code: number;
  data: string | null;
  extras: Bundle | null;
  aborted: boolean;
}

/** One broadcast on its way to one receiver. */
export interface Delivery {
  readonly id: number;
  readonly ordered: boolean;
  readonly senderPackage: string | null;
  readonly senderUid: number;
}

export interface Broadcasts {
  /** Comes before the first registration. */
  setListener(listener: IBinder): void;
  /** Registering an id again adds a filter. Senders must hold `permission`. */
  register(receiverId: number, filter: IntentFilter, permission: string | null, exported: boolean): void;
  unregister(receiverId: number): void;
  /** Receivers must hold `permission`. */
  send(intent: Intent, permission: string | null): void;
  sendOrdered(intent: Intent, permission: string | null, initial: BroadcastResult, onResult: IBinder | null): void;
  /** Null leaves the result as it was. */
  finish(deliveryId: number, result: BroadcastResult | null): void;
}

export const IBroadcasts = new SystemInterface<Broadcasts>('IBroadcasts', {
  setListener: 'oneway',
  register: 'call',
  unregister: 'call',
  send: 'call',
  sendOrdered: 'call',
  finish: 'oneway',
});

export interface BroadcastListener {
  receive(receiverId: number, delivery: Delivery, intent: Intent, result: BroadcastResult): void;
}

export const IBroadcastListener = new SystemInterface<BroadcastListener>('IBroadcastListener', { receive: 'oneway' });

export interface ResultListener {
  finished(result: BroadcastResult): void;
}

export const IResultListener = new SystemInterface<ResultListener>('IResultListener', { finished: 'oneway' });
