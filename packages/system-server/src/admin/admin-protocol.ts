// Between the command line and the daemon. The commands load this, so it imports only types from the daemon.
import type { Intent } from '@nodebinder/client-sdk';
import { type Address, type CallReport, SystemInterface } from '@nodebinder/client-sdk/internal';
import type { ConditionOverrides } from '../jobs/conditions.ts';
import type { LogRecord } from '../logging/index.ts';
import type { Page } from '../logging/journal.ts';
import type { AppDump } from '../packages/installer.ts';
import type { Dump } from '../server/dump.ts';
import type { ClientInfo, ProcessInfo } from '../server/events.ts';

/**
 * What a Hello carries to ask for IAdmin. It is no secret: whoever can reach the daemon's directory may administer
 * it. It only keeps apps and `connect()` from being offered the interface.
 */
export const ADMIN_TICKET: Address = { node: 0, secret: 1 };

export type StartedKind = 'service' | 'activity';

export interface TracedCall extends CallReport {
  /** Who served it. `process` is null for an outside program. */
  readonly callee: ClientInfo & { readonly process: string | null };
}

/** A number stands for that many calls that their process could not report. */
export type TraceEntry = TracedCall | number;

export interface Installation extends AppDump {
  readonly remembered: boolean;
  readonly warnings: string[];
}

export interface Admin {
  dump(): Promise<Dump>;
  /** What the service's own `dump` returns, as JSON; `null` if it is not running. */
  dumpService(component: string, args: string[]): Promise<string>;
  /** The numbers of the oldest record that is kept, and of the next to come. */
  logRange(): [first: number, end: number];
  /** Waits until there is a record from `from` on. */
  readLog(from: number): Promise<Page<LogRecord>>;
  /** Lasts as long as this link. Gives where reading begins. */
  startTrace(): number;
  readTrace(from: number): Promise<Page<TraceEntry>>;
  /** A ticket with which to join as that app. */
  invite(packageName: string): Address;
  /** Gives the component, or throws and says why there is none. */
  resolve(kind: StartedKind, intent: Intent): string;
  /** Throws if the intent names an app that is not installed, or a receiver that is missing or out of `sender`'s reach. */
  checkReceiver(intent: Intent, sender: string | null): void;
  /** As `resolve`. Comes before a start. */
  expectStart(kind: StartedKind, intent: Intent): string;
  /** Comes after it. Resolves once the component has taken the intent, and rejects if it fails first. */
  awaitStart(): Promise<void>;
  install(dir: string, replace: boolean, remember: boolean): Promise<Installation>;
  uninstall(packageName: string): Promise<void>;
  forceStop(packageName: string): Promise<void>;
  kill(process: string | number): Promise<ProcessInfo[]>;
  /** Begins the shutdown, at the end of which the link closes. */
  shutdown(): void;
  tapNotification(key: string): Promise<boolean>;
  /** Null dismisses all that can be. Resolves to how many went. */
  dismissNotifications(key: string | null): Promise<number>;
  runJob(packageName: string, id: number, namespace: string | null): Promise<void>;
  cancelJob(packageName: string, id: number, namespace: string | null): Promise<void>;
  setConditions(overrides: ConditionOverrides): void;
  retryFailedStart(id: number): Promise<void>;
  dropFailedStart(id: number): Promise<void>;
}

export const IAdmin = new SystemInterface<Admin>('IAdmin', {
  dump: 'call',
  dumpService: 'call',
  logRange: 'call',
  readLog: 'call',
  startTrace: 'call',
  readTrace: 'call',
  invite: 'call',
  resolve: 'call',
  checkReceiver: 'call',
  expectStart: 'call',
  awaitStart: 'call',
  install: 'call',
  uninstall: 'call',
  forceStop: 'call',
  kill: 'call',
  shutdown: 'call',
  tapNotification: 'call',
  dismissNotifications: 'call',
  runJob: 'call',
  cancelJob: 'call',
  setConditions: 'call',
  retryFailedStart: 'call',
  dropFailedStart: 'call',
});
