import type { ActivityDump } from '../activities/activity-control.ts';
import type { FailedStart } from '../durable/failed-start.ts';
import type { JobDump } from '../jobs/job-control.ts';
import type { Death, DropCause, ProcessSnapshot, Rank, ServiceSnapshot } from '../lifecycle/index.ts';
import type { NotificationInfo } from '../notifications/notification-info.ts';
import { type AppDump, describeApp } from '../packages/installer.ts';
import type { ToastInfo } from '../toasts/toast-service.ts';
import type { Daemon } from './daemon.ts';
import type { ClientInfo, ProcessInfo } from './events.ts';

/** The state of the system, as plain data. Times are in milliseconds since 1970. */
export interface Dump {
  readonly apps: AppDump[];
  readonly processes: ProcessDump[];
  /** The pids of the blank processes that are kept ready. */
  readonly spareProcesses: number[];
  readonly services: ServiceDump[];
  /** From the bottom of the back stack to its top. */
  readonly activities: ActivityDump[];
  readonly recentDeaths: (Death & { readonly process: ProcessInfo; readonly time: number })[];
  readonly droppedStarts: DroppedStartDump[];
  /** Durable starts that their service has yet to finish, counted by component. */
  readonly unfinishedStarts: Readonly<Record<string, number>>;
  readonly failedStarts: FailedStart[];
  readonly jobs: JobDump[];
  readonly notifications: NotificationInfo[];
  /** Those that are showing, or waiting for their turn. */
  readonly toasts: ToastInfo[];
  /** The sizes of the daemon's own tables, for finding leaks. Their names may change. */
  readonly tables: Readonly<Record<string, number>>;
}

export interface ProcessDump extends ProcessInfo {
  readonly state: ProcessSnapshot['state'];
  readonly rank: Rank;
  readonly residentBytes: number;
  readonly startedAt: number;
  readonly services: string[];
}

export interface ServiceDump extends Omit<ServiceSnapshot, 'processId' | 'clients'> {
  readonly pid: number | null;
  readonly clients: (ClientInfo & { readonly flags: number })[];
}

export interface DroppedStartDump extends DropCause {
  readonly component: string;
  readonly startId: number;
  readonly intent: string;
  readonly time: number;
}

export async function takeDump(daemon: Daemon): Promise<Dump> {
  const { lifecycle, processes, parties } = daemon;
  const sizes = await processes.measureMemory();
  const snapshot = lifecycle.snapshot();
  const epoch = Date.now() - performance.now();
  return {
    apps: daemon.packages.apps().map(describeApp),
    processes: snapshot.processes.flatMap(({ processId, state, rank, services }) => {
      const process = processes.find(processId);
      if (process === undefined) return [];
      const residentBytes = sizes.get(processId) ?? 0;
      return { ...process.info, state, rank, residentBytes, startedAt: process.startedAt, services };
    }),
    spareProcesses: processes.spares.pids,
    services: snapshot.services.map(({ processId, clients, ...service }) => ({
      ...service,
      pid: processes.find(processId)?.info.pid ?? null,
      clients: clients.flatMap(({ clientId, flags }) => {
        const party = parties.find(clientId);
        return party === undefined ? [] : { ...party.info, flags };
      }),
    })),
    activities: daemon.activities.dump(),
    recentDeaths: processes.deaths.list(),
    droppedStarts: snapshot.droppedStarts.map(({ at, ...start }) => ({ ...start, time: Math.round(epoch + at) })),
    unfinishedStarts: daemon.durable.starts.unfinished(),
    failedStarts: daemon.durable.starts.failed(),
    jobs: daemon.jobs.control.list(),
    notifications: daemon.notifications.shade.list(),
    toasts: daemon.toasts.list(),
    tables: {
      ...snapshot.tables,
      ...parties.counts(),
      ...daemon.foreground.counts(),
      ...daemon.screen.counts(),
      ...daemon.pendingIntents.counts(),
      ...daemon.broadcasts.counts(),
    },
  };
}
