import { type Context, createContext } from '../components/context.ts';
import { type Incarnation, Scope } from '../components/scope.ts';
import { Handler } from '../messaging/handler.ts';
import type { AppManager } from '../system/app-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';
import type { AppModule } from './app-module.ts';
import type { Crashes } from './crashes.ts';

/** What the hosts of an app's components share. */
export interface HostedApp {
  readonly system: SystemClient;
  readonly manager: Remote<AppManager>;
  readonly module: AppModule;
  readonly crashes: Crashes;
}

/** Runs one component's callbacks on the main looper, one at a time. One that throws crashes the process. */
export class Lane {
  readonly #handler = new Handler();
  readonly #crashes: Crashes;
  readonly #component: string;

  constructor({ crashes }: HostedApp, component: string) {
    this.#component = component;
    this.#crashes = crashes;
  }

  run(task: () => Promise<void>): void {
    this.#handler.post(() => task().catch((error: unknown) => this.#crashes.crash(error, this.#component)));
  }
}

/** If the entry has no such class, tells the daemon and gives null: the app's other components go on. */
export function instantiate<T extends Context>(
  { system, manager, module }: HostedApp,
  kind: 'service' | 'activity',
  Base: new () => T,
  incarnation: Incarnation,
): T | null {
  const Type = module.findClass(incarnation.component, Base);
  if (typeof Type === 'function') return createContext(Type, new Scope(system, incarnation));
  unawaited(manager.cannotCreate(kind, incarnation.instanceId, Type.problem));
  return null;
}
