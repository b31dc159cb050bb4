import { componentOf } from './callbacks.ts';
import type { Parts } from './parts.ts';
import type { ProcessRecord, ServiceRecord } from './records.ts';
import type { Death, DownReason } from './vocabulary.ts';

interface Casualty {
  readonly service: ServiceRecord;
  readonly process: ProcessRecord;
  readonly atFault: boolean;
}

/** What follows when processes die, or the machine decides that they shall. */
export class Aftermath {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** The order matters: nothing may be sent to the dead, and their own bindings are no reason for a restart. */
  vacate(processes: readonly ProcessRecord[], death: Death): void {
    const { clients, holds, services } = this.#parts;
    const casualties = processes.flatMap((process) => this.#takeServicesOut(process, death));
    for (const casualty of casualties) this.#bringDownIfFinal(casualty, death);
    for (const process of processes) {
      holds.processEnded(process, death);
      services.unbind([...process.clients].flatMap((client) => clients.linksOfClient(client.id)));
    }
    for (const casualty of casualties) {
      if (casualty.service.state !== 'down') this.#recover(casualty, death);
    }
  }

  #takeServicesOut(process: ProcessRecord, death: Death): Casualty[] {
    const { callbacks, restarts, services, starts } = this.#parts;
    const { unanswered, running } = callbacks.abandon(process);
    // Without a known culprit, suspicion falls on the services that were in a callback, or on all if none was.
    const suspects = new Set(death.component === undefined ? [...running].map(componentOf) : [death.component]);
    const isSuspect = (component: string): boolean =>
      death.reason !== 'updated' && (suspects.size === 0 || suspects.has(component));
    for (const callback of unanswered) {
      starts.interrupted(callback, running.has(callback) && isSuspect(componentOf(callback)), death);
    }
    return [...process.services].map((service) => {
      service.lastDeath = death;
      restarts.forgiveIfLongLived(service, death);
      services.processLost(service);
      return { service, process, atFault: isSuspect(service.spec.component) };
    });
  }

  #bringDownIfFinal({ service, process }: Casualty, death: Death): void {
    const reason = this.#finalReason(process, death);
    if (reason === 'launch-failure') {
      if (!service.awaitsDraft) this.#parts.services.giveUp(service, { reason, death });
    } else if (reason) this.#parts.services.bringDown(service, { reason, death });
  }

  /** Why no service of this process may come back, if that is so. */
  #finalReason(process: ProcessRecord, { reason }: Death): DownReason | undefined {
    if (reason === 'force-stop') return reason;
    if (this.#parts.shutdown.begun) return 'shutdown';
    if (reason === 'launch-failure' || reason === 'launch-timeout') return 'launch-failure';
    // An app that throws or exits while it loads would do so again; one that was killed meanwhile may not.
    if (!process.attached && (reason === 'exception' || reason === 'exit')) return 'launch-failure';
    return undefined;
  }

  #recover({ service, process, atFault }: Casualty, death: Death): void {
    const { memory, restarts, services, starts } = this.#parts;
    starts.reviewAfterDeath(service, death);
    if (!service.needed) services.bringDown(service, { reason: 'process-died', death });
    else if (this.#finalReason(process, death) === 'launch-failure') return;
    else if (death.reason === 'memory') memory.waitForRoom(service, process);
    else restarts.schedule(service, death, atFault);
  }
}
