// How a worker thread becomes a party of its own, and how its creator then directs it.
import type { IBinder } from '../binder/ibinder.ts';
import type { Intent } from '../content/intent.ts';
import type { Address } from '../wire/frame.ts';
import type { AppInfo } from './session-protocol.ts';
import { SystemInterface } from './system-interface.ts';

export interface ThreadInvitation {
  /** The daemon's socket, and the ticket with which the thread joins as its creator's app. */
  readonly socketPath: string;
  readonly ticket: Address;
  readonly module: Pick<AppInfo, 'entry' | 'source'>;
  /** False in an outside program. */
  readonly inApp: boolean;
}

/** The daemon's side. */
export interface ThreadManager {
  /** `source` is the thread's module, or null for the app's entry. `sdkUrl` is the creator's copy of the SDK. */
  invite(creator: IBinder, source: string | null, sdkUrl: string): Promise<ThreadInvitation>;
  /** For the thread, once. A binder cannot travel in `workerData`. */
  takeCreator(): IBinder;
  /** For the thread: a binder to ping once it runs, and null when it quits. In between, its end is the process's. */
  setRunning(probe: IBinder | null): void;
  /** How many starts an IntentService has queued. They count towards `maxQueuedStarts`. */
  reportBacklog(instanceId: number, starts: number): void;
}

export const IThreadManager = new SystemInterface<ThreadManager>('IThreadManager', {
  invite: 'call',
  takeCreator: 'call',
  setRunning: 'oneway',
  reportBacklog: 'oneway',
});

export interface ThreadCreator {
  /** The module has loaded. */
  ready(control: IBinder): void;
}

export const IThreadCreator = new SystemInterface<ThreadCreator>('IThreadCreator', { ready: 'call' });

export interface ThreadControl {
  getBinder(name: string, handlerOnly: boolean): IBinder;
  /** Runs `onHandleIntent` on the thread's own instance of the creator's IntentService. */
  handleIntent(intent: Intent): Promise<void>;
  /** Travels on the same link as the creator's messages, and so arrives after them. */
  quit(safely: boolean): void;
}

export const IThreadControl = new SystemInterface<ThreadControl>('IThreadControl', {
  getBinder: 'call',
  handleIntent: 'call',
  quit: 'oneway',
});
