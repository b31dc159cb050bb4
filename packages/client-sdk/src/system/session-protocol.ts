// What every party says to the daemon, whatever else it does. The daemon's root object implements Session.
import type { IBinder } from '../binder/ibinder.ts';
import type { Identity } from '../binder/identity.ts';
import type { LogLevel } from '../logging/log.ts';
import type { Address } from '../wire/frame.ts';
import { SystemInterface } from './system-interface.ts';

/** Carried by Hello and Welcome. */
export const PROTOCOL_VERSION = 1;
export const SYSTEM_SOCKET_NAME = 'system.sock';

/** What a process or thread of an app needs in order to run its code. */
export interface AppInfo {
  readonly processName: string;
  readonly dir: string;
  /** A JavaScript module, and the file that the user wrote it as. */
  readonly entry: string;
  readonly source: string;
}

export interface Attachment {
  readonly identity: Identity;
  /** Where this party must listen for the others. */
  readonly socketPath: string;
  /** Differs between any two runs of a daemon. */
  readonly system: string;
  readonly maxTransactionBytes: number;
  readonly busyPollMicros: number;
  /** The daemon's other interfaces, by name. */
  readonly services: Readonly<Record<string, IBinder>>;
}

export type Introduction =
  | { readonly action: 'dial'; readonly path: string; readonly ticket: Address; readonly identity: Identity }
  /** The other party has been told to dial. */
  | { readonly action: 'wait' }
  | { readonly action: 'give-up' };

export interface Session {
  attach(listener: IBinder): Attachment;
  /** An outside program shows that it is `pid` by having a file of its own open there, as `fd`. */
  confirmPid(pid: number, fd: number): void;
  introduce(party: number): Introduction;
  /** Null unless the ticket is unused and was issued for dialling this party. */
  redeem(ticket: Address): Identity | null;
  drained(party: number): void;
  log(level: LogLevel, tag: string, message: string): void;
}

export const ISession = new SystemInterface<Session>('ISession', {
  attach: 'call',
  confirmPid: 'call',
  introduce: 'call',
  redeem: 'call',
  drained: 'oneway',
  log: 'oneway',
});

export interface SessionListener {
  /** The party has died, or has closed its end of our link. Answer with `drained`. */
  peerGone(party: number): void;
  /** What the party held can be let go. */
  peerSettled(party: number): void;
  /** Has the party report the calls that it serves to an ITraceSink, or with null no longer. */
  trace(sink: IBinder | null): void;
}

export const ISessionListener = new SystemInterface<SessionListener>('ISessionListener', {
  peerGone: 'oneway',
  peerSettled: 'oneway',
  trace: 'oneway',
});

export function pidProofPath(socketPath: string): string {
  return `${socketPath}.pid`;
}
