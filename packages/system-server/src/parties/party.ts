import type { IBinder } from '@nodebinder/client-sdk';
import type { Identity, Peer, Remote, SessionListener } from '@nodebinder/client-sdk/internal';
import { type Caller, OUTSIDE_CALLER } from '../packages/access.ts';
import type { InstalledApp } from '../packages/component.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import type { AppProcess } from '../processes/app-process.ts';
import type { ClientInfo } from '../server/events.ts';

/** What the daemon knows of a party before it has said anything. */
export interface Origin {
  /** Null for an outsider. */
  readonly app: InstalledApp | null;
  readonly pid: number;
  /** The app process that it runs in, as the main thread or another. */
  readonly process?: AppProcess;
  /** A command that has asked for IAdmin. */
  readonly isAdmin?: boolean;
  readonly isThread?: boolean;
}

/** Whom a request is made for: a party, or the creator of a PendingIntent, whose party may be gone. */
export type Requester = Pick<Party, 'caller' | 'info' | 'owner'>;

/** Someone who is linked to the daemon: an app's process or thread, or one `connect()`. */
export class Party {
  readonly id: number;
  readonly peer: Peer;
  readonly process: AppProcess | null;
  readonly origin: Origin;
  pid: number;
  /** Set when it attaches. */
  listener: Remote<SessionListener> | null = null;
  /** The listener's binder. An answer to its ping shows that the party's event loop turns. */
  binder: IBinder | null = null;
  readonly #packages: PackageRegistry;

  constructor(peer: Peer, origin: Origin, packages: PackageRegistry) {
    this.id = peer.party;
    this.peer = peer;
    this.process = origin.process ?? null;
    this.origin = origin;
    this.pid = origin.pid;
    this.#packages = packages;
  }

  /** Ask at each request: permissions change as apps come and go. */
  get caller(): Caller {
    const { app } = this.origin;
    if (app === null || this.#packages.app(app.packageName)?.uid !== app.uid) return OUTSIDE_CALLER;
    return this.#packages.callerFor(app.packageName, this.process?.info.uid);
  }

  get info(): ClientInfo {
    const { packageName, uid } = this.caller;
    return { packageName, pid: this.pid, uid };
  }

  /** The same for all parties of one app. Outsiders share a uid, so each of them is an owner apart. */
  get owner(): string {
    const { packageName, uid } = this.caller;
    return packageName === null ? `party ${this.id}` : `uid ${uid}`;
  }

  get identity(): Identity {
    const unlessThread = this.process === null ? 'context' : undefined;
    const kind = this.origin.isThread ? 'thread' : unlessThread;
    return { party: this.id, ...this.info, permissions: [...this.caller.permissions], kind };
  }
}
