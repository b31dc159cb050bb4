import type { ServiceRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Services } from './services.ts';
import type { Death } from './vocabulary.ts';

/**
 * Back-off and the crash limit. Each service has its own, so one that keeps crashing is not dragged back early by a
 * neighbour that shares its process. A client's demand resets the back-off but not the count: only a long life does.
 */
export class Restarts {
  readonly #runtime: Runtime;
  readonly #services: Services;

  constructor(runtime: Runtime, services: Services) {
    this.#runtime = runtime;
    this.#services = services;
  }

  /** To be called while the dying instance is still in place. */
  forgiveIfLongLived(service: ServiceRecord): void {
    const livedMs = service.instance ? this.#runtime.now() - service.instance.createdAt : 0;
    if (livedMs <= this.#runtime.limits.restart.resetAfterMs) return;
    service.crashes = 0;
    service.memoryKills = 0;
    service.backoffMs = undefined;
  }

  /** A death that is not the service's fault brings it no nearer to the limit, and lengthens no wait. */
  schedule(service: ServiceRecord, death: Death, atFault: boolean): void {
    const { delayMs: firstMs, factor, maxDelayMs, crashLimit } = this.#runtime.limits.restart;
    if (atFault && ++service.crashes >= crashLimit) {
      this.#services.giveUp(service, { reason: 'crash-limit', death });
      return;
    }
    const grownMs = service.backoffMs === undefined ? firstMs : service.backoffMs * (atFault ? factor : 1);
    const delayMs = Math.min(grownMs, maxDelayMs);
    service.backoffMs = delayMs;
    this.#runtime.emit({ type: 'restart-scheduled', component: service.spec.component, delayMs, death });
    if (delayMs === 0) {
      this.#services.bringUp(service);
      return;
    }
    service.state = 'waiting-to-restart';
    service.restartAt = this.#runtime.now() + delayMs;
    service.cancelWait = this.#runtime.after(delayMs, () => this.#services.bringUp(service));
  }
}
