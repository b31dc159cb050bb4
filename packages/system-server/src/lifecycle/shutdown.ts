import type { Processes } from './processes.ts';
import type { ProcessRecord, ServiceRecord } from './records.ts';
import type { Cancel, Runtime } from './runtime.ts';
import type { Services } from './services.ts';

const CAUSE = { reason: 'shutdown' } as const;

/**
 * Destroys every service, then ends every process. A service is destroyed after the services of the processes that
 * bind it, so that their onDestroy can still call it. Unrelated services do not wait for each other.
 */
export class Shutdown {
  readonly #runtime: Runtime;
  readonly #processes: Processes;
  readonly #services: Services;
  #phase: 'not-begun' | 'under-way' | 'complete' = 'not-begun';
  #cancelDeadline: Cancel | undefined;

  constructor(runtime: Runtime, processes: Processes, services: Services) {
    this.#runtime = runtime;
    this.#processes = processes;
    this.#services = services;
  }

  get begun(): boolean {
    return this.#phase !== 'not-begun';
  }

  begin(): void {
    if (this.begun) return;
    const { shutdownMs } = this.#runtime.limits;
    this.#phase = 'under-way';
    this.#cancelDeadline = this.#runtime.deadline(shutdownMs, () =>
      this.#processes.kill(this.#processes.all(), { ...CAUSE, message: `Shutdown took over ${shutdownMs} ms` }),
    );
    this.advance();
  }

  /** To be called whenever something has gone that shutdown may be waiting for. */
  advance(): void {
    if (this.#phase !== 'under-way') return;
    if (!this.#destroyServices()) return;
    const alive = this.#processes.allAlive();
    this.#processes.kill(
      alive.filter((process) => !process.attached),
      CAUSE,
    );
    for (const process of alive) if (process.attached) this.#processes.askToExit(process, CAUSE);
    if (this.#processes.size > 0) return;
    this.#phase = 'complete';
    this.#cancelDeadline?.();
    this.#runtime.emit({ type: 'shutdown-complete' });
  }

  /** Destroys those whose turn has come. Returns whether all are gone, and their onDestroy has returned. */
  #destroyServices(): boolean {
    for (;;) {
      const remaining = this.#services.all();
      const ready = remaining.filter((service) => !awaitedClient(service));
      const [first] = remaining;
      if (ready.length === 0) {
        if (this.#processes.allAlive().some(isDestroying)) return false;
        if (!first) return true;
        ready.push(memberOfCycle(first));
      }
      for (const service of ready) this.#services.bringDown(service, CAUSE);
    }
  }
}

/** A process that binds this service, and whose own services must go first. */
function awaitedClient(service: ServiceRecord): ProcessRecord | undefined {
  if (!service.instance) return undefined;
  for (const {
    client: { process },
  } of service.links) {
    if (!process) continue;
    if (isDestroying(process)) return process;
    // Which service of a process made a binding is unknown. Within one, those that nobody there binds go first.
    for (const other of process.services) {
      if (process !== service.process || !isBoundLocally(other)) return process;
    }
  }
  return undefined;
}

function isBoundLocally(service: ServiceRecord): boolean {
  for (const { client } of service.links) if (client.process === service.process) return true;
  return false;
}

function isDestroying(process: ProcessRecord): boolean {
  for (const lane of process.lanes.values()) if (lane.last.instance.destroyedBy) return true;
  return false;
}

/** When every service waits for another, following the waits leads into a cycle. */
function memberOfCycle(from: ServiceRecord): ServiceRecord {
  const seen = new Set<ServiceRecord>();
  let service = from;
  while (!seen.has(service)) {
    seen.add(service);
    const awaited = [...(awaitedClient(service)?.services ?? [])];
    service = awaited.find((other) => !isBoundLocally(other)) ?? awaited[0] ?? service;
  }
  return service;
}
