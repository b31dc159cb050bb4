import { IllegalStateException, type Intent } from '@nodebinder/client-sdk';
import { DEFAULT_LIMITS, type ServiceSpec } from '../lifecycle/index.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { intentFor, specOf } from '../services/service-manager.ts';
import { DurableStarts } from './durable-starts.ts';
import type { FailedStartControl } from './failed-start.ts';

/** Joins the durable starts to the rest of the daemon. */
export class DurableService implements SystemService {
  readonly starts: DurableStarts;
  readonly control: FailedStartControl = {
    list: () => this.starts.failed(),
    retry: (id) => this.starts.retry(id, (component) => this.#checkDeliverable(component)),
    drop: (id) => this.starts.drop(id),
  };
  readonly #core: Core;

  constructor(core: Core) {
    this.#core = core;
    this.starts = new DurableStarts(
      core.store,
      {
        deliver: (component, intent, isRepeat) => {
          const spec = this.#find(component);
          return spec === null ? 'no-service' : core.lifecycle.start(spec, intent, isRepeat);
        },
        onFailed: (start) => core.announce('start-failed', { start }),
        warn: (message) => core.log.warn('Services', message),
      },
      core.settings.maxQueuedStarts ?? DEFAULT_LIMITS.maxQueuedStarts,
    );
  }

  /** During a shutdown the start is still taken, if there is a next daemon to leave it to. */
  accept(component: string, intent: Intent): Promise<'accepted' | 'too-many-starts'> {
    if (this.#core.store.stateDir === null) this.#core.checkOpen();
    this.#core.warnIfStateless();
    return this.starts.accept(component, intent);
  }

  onEffect(effect: DaemonEffect): void {
    if (effect.type === 'start-finished') this.starts.finished(effect.intent);
    else if (effect.type === 'start-dropped') this.starts.dropped(effect.intent, effect.cause);
  }

  onInstalled(): void {
    this.starts.resume();
  }

  onForceStop(packageName: string): Promise<void> {
    return this.starts.forceStop(packageName);
  }

  onUninstalled(packageName: string): void {
    this.starts.stopWaiting(packageName);
  }

  #find(component: string): ServiceSpec | null {
    const service = this.#core.packages.find('service', intentFor(component));
    return service?.info.durable ? specOf(service) : null;
  }

  #checkDeliverable(component: string): void {
    this.#core.checkOpen();
    if (this.#find(component) !== null) return;
    throw new IllegalStateException(
      `No installed app has the durable service ${component}. Install it, or drop the start.`,
    );
  }
}
