import type { Parts } from './parts.ts';
import type { DeathEntry } from './processes.ts';
import { rankProcesses } from './ranks.ts';
import type { ProcessRecord, ProcessState, ServiceRecord, ServiceState } from './records.ts';
import type { DroppedStart } from './started.ts';
import { total } from './total.ts';
import type { Death, ProcessSpec, Rank, ServiceSpec } from './vocabulary.ts';

/** Plain data, detached from the machine. Times are readings of its clock. */
export interface Snapshot {
  readonly processes: ProcessSnapshot[];
  readonly services: ServiceSnapshot[];
  readonly recentDeaths: DeathEntry[];
  readonly droppedStarts: DroppedStart[];
  readonly tables: TableSizes;
}

export interface ProcessSnapshot extends ProcessSpec {
  readonly processId: number;
  readonly state: ProcessState;
  readonly isolated: boolean;
  readonly rank: Rank;
  /** As last sampled; 0 if it never was. */
  readonly residentBytes: number;
  readonly services: string[];
  readonly holds: string[];
}

export interface ServiceSnapshot extends ServiceSpec {
  readonly state: Exclude<ServiceState, 'down'> | 'given-up';
  readonly processId: number | null;
  readonly started: boolean;
  readonly foreground: boolean;
  readonly lastStartId: number;
  /** Waiting, running, or kept for redelivery. */
  readonly pendingStarts: number;
  readonly clients: { clientId: number; connectionId: number; key: string; flags: number }[];
  readonly restarts: number;
  /** Deaths that count toward the crash limit. */
  readonly crashes: number;
  readonly restartInMs: number | null;
  readonly lastDeath: Death | null;
}

/** All zero when nothing is started, bound or held, and the idle processes have gone. */
export type TableSizes = Record<
  | 'processes'
  | 'holds'
  | 'callbacks'
  | 'services'
  | 'instances'
  | 'starts'
  | 'endpoints'
  | 'clients'
  | 'bindings'
  | 'waitingForMemory',
  number
>;

export function takeSnapshot(parts: Parts, now: number): Snapshot {
  const { clients, processes, services, starts } = parts;
  const neverAskedAgain = [...services.givenUp.values()].filter(({ spec }) => !services.find(spec.component));
  return {
    processes: [...rankProcesses(processes.all(), clients.all())].map(([process, rank]) =>
      describeProcess(process, rank),
    ),
    services: [...services.all(), ...neverAskedAgain].map((service) =>
      describeService(service, services.givenUp.get(service.spec.component) ?? service, now),
    ),
    recentDeaths: processes.deaths.list(),
    droppedStarts: starts.dropped.list(),
    tables: measureTables(parts),
  };
}

function describeProcess(process: ProcessRecord, rank: Rank): ProcessSnapshot {
  const { id, spec, state, isolated, residentBytes } = process;
  const services = [...process.services].map((service) => service.spec.component);
  const holds = [...process.holds].map((hold) => hold.name);
  return { processId: id, ...spec, state, isolated, rank, residentBytes, services, holds };
}

/** `past` is the record that was given up, if one was: a binding that only waits does not hide that. */
function describeService(service: ServiceRecord, past: ServiceRecord, now: number): ServiceSnapshot {
  const { component, packageName, processName, isolated } = service.spec;
  return {
    component,
    packageName,
    processName,
    isolated,
    state: past.state === 'down' ? 'given-up' : past.state,
    processId: service.process?.id ?? null,
    started: service.started,
    foreground: service.foreground && service.state !== 'down',
    lastStartId: service.lastStartId,
    pendingStarts: service.starts.size,
    clients: [...service.links].flatMap(({ client, connectionId, bindings }) =>
      [...bindings.values()].map(({ endpoint, flags }) => ({
        clientId: client.id,
        connectionId,
        key: endpoint.key,
        flags,
      })),
    ),
    restarts: Math.max(0, past.instancesCreated - 1),
    crashes: past.crashes,
    restartInMs: service.restartAt === undefined ? null : Math.max(0, service.restartAt - now),
    lastDeath: past.lastDeath ?? null,
  };
}

function measureTables({ clients, holds, memory, processes, services }: Parts): TableSizes {
  return {
    processes: processes.size,
    holds: holds.size,
    callbacks: total(processes.all(), (process) => process.callbacks.size),
    services: services.all().length,
    instances: services.instanceCount,
    starts: total(services.all(), (service) => service.starts.size),
    endpoints: total(services.all(), (service) => service.endpoints.size),
    clients: clients.all().length,
    bindings: total(clients.all(), (client) => client.bindingCount),
    waitingForMemory: memory.waitingCount,
  };
}
