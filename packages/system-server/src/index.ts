export type { Death, DeathReason, Rank, RestartPolicy } from './lifecycle/index.ts';
export type { LogLevel, LogRecord } from './logging/index.ts';
export type { Dump, ProcessDump, ServiceDump } from './server/dump.ts';
export type { ClientInfo, EventType, ProcessInfo, SystemEvent } from './server/events.ts';
export type { ServerOptions } from './server/options.ts';
export { type SystemServer, startSystemServer } from './server/system-server.ts';
