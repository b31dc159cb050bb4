import { type IBinder, IllegalStateException, type Intent } from '@nodebinder/client-sdk';
import type { DurableService } from '../durable/durable-service.ts';
import type { ForegroundService } from '../foreground/foreground-service.ts';
import type { Effect, Lifecycle } from '../lifecycle/index.ts';
import type { Logger } from '../logging/index.ts';
import type { RuntimeDirectory } from '../os/index.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import type { Parties } from '../parties/parties.ts';
import type { Party } from '../parties/party.ts';
import type { Offer } from '../parties/requests.ts';
import type { AppProcesses } from '../processes/app-processes.ts';
import type { Store } from '../store/index.ts';
import type { Announce } from './events.ts';
import type { Settings } from './options.ts';

export type DaemonEffect = Effect<Intent, IBinder>;

/** What all parts of the daemon share. A part may keep it in its constructor, and use it only afterwards. */
export interface Core {
  readonly settings: Settings;
  readonly directory: RuntimeDirectory;
  readonly log: Logger;
  readonly announce: Announce;
  readonly packages: PackageRegistry;
  readonly lifecycle: Lifecycle<Intent, IBinder>;
  readonly parties: Parties;
  readonly processes: AppProcesses;
  readonly store: Store;
  readonly durable: DurableService;
  readonly foreground: ForegroundService;
  /** To be called for work that its app expects to outlive the daemon. */
  warnIfStateless(): void;
  /** Throws once shutdown has begun. */
  checkOpen(): void;
}

/** One of the daemon's services. It implements the hooks that concern it. */
export interface SystemService {
  /** The interfaces that this party may call. Each is made for it alone, and so knows its caller. */
  offersFor?(party: Party): Offer[];
  onEffect?(effect: DaemonEffect): void;
  onPartyGone?(party: Party): void;
  /** Apps have been installed, when the daemon starts or later, and their uids are on disk. */
  onInstalled?(): void;
  /** The app has been removed: force-stopped first, or else it was only remembered. An update is not this. */
  onUninstalled?(packageName: string): void;
  /** Comes before the package's processes are killed. No request of theirs comes after it. */
  onForceStop?(packageName: string): void | Promise<void>;
  /** Comes before services are destroyed. The daemon waits for it, within `shutdownMs`. */
  onShutdown?(): void | Promise<void>;
  /** Comes when every app process has gone. */
  onClose?(): void | Promise<void>;
}

export function shuttingDown(): IllegalStateException {
  return new IllegalStateException('system_server is shutting down, and takes no new work.');
}
