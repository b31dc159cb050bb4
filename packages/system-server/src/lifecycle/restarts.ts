import type { ServiceRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Services } from './services.ts';
import type { Death } from './vocabulary.ts';

/** As many deaths as it takes to give a neighbour up by default. */
const MAX_EXCUSES = 16;
/** In ANR limits: an event loop may have been blocked for half of one before it was pinged. */
const LONGEST_HANG = 1.5;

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
  forgiveIfLongLived(service: ServiceRecord, { reason }: Death): void {
    const { anrMs, restart } = this.#runtime.limits;
    const livedMs = service.instance ? this.#runtime.now() - service.instance.createdAt : 0;
    // Hanging is not living, or a long ANR limit would keep a service that always hangs from ever being given up.
    const hungMs = reason === 'anr' && anrMs !== Infinity ? anrMs * LONGEST_HANG : 0;
    if (livedMs - hungMs <= restart.resetAfterMs) return;
    service.crashes = 0;
    service.memoryKills = 0;
    service.excuses = 0;
    service.backoffMs = undefined;
  }

  /** A death that is excused brings the service no nearer to the limit, and lengthens no wait. */
  schedule(service: ServiceRecord, death: Death, isSuspect: boolean): void {
    const atFault = isSuspect || !this.#excuse(service, death);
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

  /** Excuses run out, because a service that starts or binds the culprit in each of its lives would loop for ever. */
  #excuse(service: ServiceRecord, { reason }: Death): boolean {
    if (reason === 'updated') return true;
    return ++service.excuses <= Math.min(this.#runtime.limits.restart.crashLimit, MAX_EXCUSES);
  }
}
