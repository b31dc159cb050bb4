import { Aftermath } from './aftermath.ts';
import { Bindings } from './bound.ts';
import { Callbacks } from './callbacks.ts';
import { Clients } from './clients.ts';
import { Holds } from './holds.ts';
import { Memory } from './memory.ts';
import { Processes } from './processes.ts';
import { Restarts } from './restarts.ts';
import type { Runtime } from './runtime.ts';
import { Services } from './services.ts';
import { Shutdown } from './shutdown.ts';
import { Starts } from './started.ts';
import { Watchdog } from './watchdog.ts';

export interface Parts {
  readonly processes: Processes;
  readonly holds: Holds;
  readonly watchdog: Watchdog;
  readonly callbacks: Callbacks;
  readonly starts: Starts;
  readonly clients: Clients;
  readonly bindings: Bindings;
  readonly services: Services;
  readonly restarts: Restarts;
  readonly memory: Memory;
  readonly shutdown: Shutdown;
}

/** Each part knows only those above it. The end of a process is the one event that travels the other way. */
export function assemble(runtime: Runtime, describeIntent: (intent: unknown) => string): Parts {
  const processes = new Processes(runtime, (ended, death) => aftermath.vacate(ended, death));
  const holds = new Holds(runtime, processes);
  const watchdog = new Watchdog(runtime);
  const callbacks = new Callbacks(runtime, watchdog);
  const starts = new Starts(runtime, callbacks, describeIntent);
  const clients = new Clients(runtime);
  const bindings = new Bindings(callbacks, clients);
  const services = new Services(runtime, processes, callbacks, starts, bindings);
  const restarts = new Restarts(runtime, services);
  const memory = new Memory(runtime, processes, services, clients);
  const shutdown = new Shutdown(runtime, processes, services);
  const parts = {
    processes,
    holds,
    watchdog,
    callbacks,
    starts,
    clients,
    bindings,
    services,
    restarts,
    memory,
    shutdown,
  };
  const aftermath: Aftermath = new Aftermath(parts);
  return parts;
}
