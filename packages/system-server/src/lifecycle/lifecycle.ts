import type { Effect } from './effects.ts';
import { type LifecycleOptions, resolveLimits } from './limits.ts';
import { assemble, type Parts } from './parts.ts';
import { Runtime } from './runtime.ts';
import { type Snapshot, takeSnapshot } from './snapshot.ts';
import {
  BIND_AUTO_CREATE,
  type BindOutcome,
  type BindRequest,
  type CallbackResult,
  type Clock,
  type Death,
  type HoldOutcome,
  type ProcessSpec,
  type Rank,
  type ServiceSpec,
  type StartOutcome,
} from './vocabulary.ts';

export interface LifecycleHost<Intent, Binder> {
  readonly clock: Clock;
  /** Gets each effect, in order, before the request that caused it returns. It may call the machine. */
  perform(effect: Effect<Intent, Binder>): void;
  /** One line for the list of dropped starts. */
  describeIntent(intent: Intent): string;
}

/**
 * The rules of services and their processes, as a state machine: events in, effects out, clock injected.
 * It never looks inside an intent, and only compares binders with `===`.
 *
 *                 start, or bind with                process
 *                  BIND_AUTO_CREATE                 attached
 *      dormant ───────────────────────> launching ───────────> running
 *   (only bindings                       ^     │                  │
 *     that wait)                         │     └──────┬───────────┘
 *                     delay over, room   │            │ process died, service still needed
 *                     again, or a start  │            v
 *                     or such a bind     ├── waiting-to-restart ── crash limit ──> given up
 *                                        └── waiting-for-memory
 *
 * From every state a service is brought down, and its record discarded, once it is neither started nor bound with
 * BIND_AUTO_CREATE; also by force-stop, by shutdown, and when its process cannot be launched.
 *
 * Reports that name a process, instance or callback that is gone are ignored.
 */
export class Lifecycle<Intent, Binder> {
  readonly #runtime: Runtime;
  readonly #parts: Parts;

  constructor(host: LifecycleHost<Intent, Binder>, options: LifecycleOptions = {}) {
    // The casts hold because every intent and binder that comes out went in through a typed method.
    this.#runtime = new Runtime(resolveLimits(options), host.clock, (effect) =>
      host.perform(effect as Effect<Intent, Binder>),
    );
    this.#parts = assemble(this.#runtime, (intent) => host.describeIntent(intent as Intent));
  }

  // Requests from clients

  /** `isRepeat` says that the intent may have been delivered before, by a record that is gone. */
  start(spec: ServiceSpec, intent: Intent, isRepeat = false): StartOutcome {
    return this.#runtime.step(() => {
      const { services, shutdown, starts } = this.#parts;
      if (shutdown.begun) return 'shutting-down';
      if (!starts.hasRoom(spec.component, services.find(spec.component))) return 'too-many-starts';
      const service = services.obtain(spec);
      starts.add(service, intent, isRepeat);
      services.demand(service);
      return 'accepted';
    });
  }

  /** Returns whether the service had a record. */
  stop(component: string): boolean {
    return this.#runtime.step(() => {
      const service = this.#parts.services.find(component);
      if (service) this.#parts.services.stop(service);
      return service !== undefined;
    });
  }

  /**
   * Returns whether it stopped: with an id, only if that is the latest one issued. A durable service that names no id
   * means `lastSeenId`, the last that reached it, since it cannot have finished a start that is still on its way.
   */
  stopSelf(processId: number, instanceId: number, namedId = -1, lastSeenId = 0): boolean {
    return this.#runtime.step(() => {
      const { services, starts } = this.#parts;
      const instance = services.findInstance(instanceId);
      if (instance?.process.id !== processId) return false;
      const startId = namedId < 0 && instance.service.spec.durable ? lastSeenId : namedId;
      starts.forgetThrough(instance.service, startId);
      if (startId >= 0 && startId !== instance.service.lastStartId) return false;
      services.stop(instance.service);
      return true;
    });
  }

  setBacklog(processId: number, instanceId: number, starts: number): void {
    const instance = this.#parts.services.findInstance(instanceId);
    if (instance?.process.id === processId) instance.backlog = starts;
  }

  bind(request: BindRequest<Intent>): BindOutcome {
    return this.#runtime.step(() => {
      const { bindings, clients, processes, services, shutdown } = this.#parts;
      const { client, connectionId, flags } = request;
      if (shutdown.begun) return 'shutting-down';
      const process = client.processId === undefined ? undefined : processes.alive(client.processId);
      if (client.processId !== undefined && !process) return 'client-gone';
      if (!clients.hasRoom(client.id, process)) return 'too-many-bindings';
      const service = services.obtain(request.service);
      bindings.add(clients.link(client, process, connectionId, service), request);
      if (flags & BIND_AUTO_CREATE) services.demand(service);
      return 'accepted';
    });
  }

  /** Releases all that the connection holds, which may be nothing. */
  unbind(clientId: number, connectionId: number): void {
    this.#stepAndAdvance(({ clients, services }) => services.unbind(clients.linksOfConnection(clientId, connectionId)));
  }

  /** Needed only for a party that ends apart from an app process. */
  clientGone(clientId: number): void {
    this.#stepAndAdvance(({ clients, services }) => services.unbind(clients.linksOfClient(clientId)));
  }

  // Requests from the daemon

  /**
   * Launches the process if need be, and keeps it at `rank` or above until `release` or its death. `hold-ready` says
   * when it has attached, `hold-lost` when it has died. Holding under the same name again changes the rank.
   */
  hold(name: string, process: ProcessSpec, rank: Rank): HoldOutcome {
    return this.#runtime.step(() => {
      if (this.#parts.shutdown.begun) return 'shutting-down';
      this.#parts.holds.take(name, process, rank);
      return 'accepted';
    });
  }

  release(name: string): void {
    this.#stepAndAdvance(({ holds }) => holds.release(name));
  }

  /** Kills the package's processes and brings its services down, with no onDestroy and no restart. */
  forceStop(packageName: string): void {
    this.#stepAndAdvance(({ processes, services }) => {
      const isTarget = ({ spec }: { spec: ProcessSpec }): boolean => spec.packageName === packageName;
      for (const service of services.all().filter(isTarget)) {
        if (!service.process) services.bringDown(service, { reason: 'force-stop' });
      }
      processes.kill(processes.all().filter(isTarget), { reason: 'force-stop' });
      for (const [component, service] of services.givenUp) if (isTarget(service)) services.givenUp.delete(component);
    });
  }

  /**
   * Kills the package's processes because its code has changed. The restart rules apply, but no crash is counted.
   * If a draft fails to load, its services keep their clients and starts for the next update.
   */
  update(packageName: string, isDraft = false): void {
    this.#stepAndAdvance(({ processes, services }) => {
      const own = services.all().filter(({ spec }) => spec.packageName === packageName);
      const stranded = own.filter(({ state, needed }) => state === 'dormant' && needed);
      for (const service of own) service.awaitsDraft = isDraft;
      const outdated = processes.all().filter(({ spec }) => spec.packageName === packageName);
      processes.kill(outdated, { reason: 'updated' });
      for (const service of stranded) if (service.state === 'dormant') services.bringUp(service);
    });
  }

  /** Kills one process, for an ANR or any other fault that the daemon finds. The restart rules apply. */
  kill(processId: number, death: Death): void {
    this.#stepAndAdvance(({ processes }) => {
      const process = processes.alive(processId);
      if (process) processes.kill([process], death);
    });
  }

  /** Answers an `anr` or an `attach-overdue` by giving the process its full time again. */
  spare(processId: number): void {
    const process = this.#parts.processes.alive(processId);
    if (process?.attached) this.#parts.watchdog.watchAfresh(process);
    else if (process?.state === 'launching') this.#parts.processes.awaitAttach(process);
  }

  /**
   * Kills processes if they are over the budget, or else restarts the services for which there is room again.
   * A process that is missing from `residentBytes` keeps its last size.
   */
  sampleMemory(residentBytes: ReadonlyMap<number, number>, budgetBytes: number): void {
    this.#stepAndAdvance(({ memory }) => memory.sample(residentBytes, budgetBytes));
  }

  /** Kills the process that a shortage of memory would take first, and returns its id. */
  evictOne(residentBytes: ReadonlyMap<number, number>, message: string): number | undefined {
    return this.#runtime.step(() => {
      const victim = this.#parts.memory.evictOne(residentBytes, message);
      this.#parts.shutdown.advance();
      return victim?.id;
    });
  }

  /** Whether `sampleMemory` could have any effect. */
  get wantsMemorySamples(): boolean {
    return this.#parts.processes.size > 0 || this.#parts.memory.waitingCount > 0;
  }

  /** Refuses new work, destroys the services, ends the processes, and then emits `shutdown-complete`, once. */
  shutdown(): void {
    this.#runtime.step(() => this.#parts.shutdown.begin());
  }

  /** False from the moment when the process is told to end. */
  isAlive(processId: number): boolean {
    return this.#parts.processes.alive(processId) !== undefined;
  }

  hasRecord(component: string): boolean {
    return this.#parts.services.find(component) !== undefined;
  }

  /** The service of which this is the instance, unless that is destroyed or dead, or belongs to another process. */
  serviceOf(processId: number, instanceId: number): ServiceSpec | undefined {
    const instance = this.#parts.services.findInstance(instanceId);
    return instance?.process.id === processId ? instance.service.spec : undefined;
  }

  /** A foreground service makes its process perceptible. */
  setForeground(component: string, foreground: boolean): void {
    const service = this.#parts.services.find(component);
    if (service) service.foreground = foreground;
  }

  /** The id of the process that runs the service, or is being launched for it. */
  processOf(component: string): number | undefined {
    return this.#parts.services.find(component)?.process?.id;
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.#parts, this.#runtime.now());
  }

  // Reports about app processes

  /** The app is loaded and can take callbacks. Returns false if the process is no longer wanted. */
  attached(processId: number): boolean {
    return this.#runtime.step(() => {
      const { callbacks, holds, processes, services } = this.#parts;
      const process = processes.alive(processId);
      if (process?.state !== 'launching') return false;
      processes.attached(process);
      callbacks.processAttached(process);
      services.processAttached(process);
      holds.processAttached(process);
      processes.endIfEmpty(process);
      return true;
    });
  }

  /** A callback has returned. Returns false, and changes nothing, if no such callback awaits a result. */
  done(processId: number, callbackId: number, result: CallbackResult<Binder>): boolean {
    return this.#runtime.step(() => {
      const { callbacks, processes, services, shutdown } = this.#parts;
      const process = processes.alive(processId);
      const callback = process?.callbacks.get(callbackId);
      if (!process?.attached || !callback || callback.result || callback.call.name !== result.name) return false;
      const finished = callbacks.finish(callback, result);
      for (const each of finished) services.callbackReturned(each);
      processes.touch(process);
      processes.endIfEmpty(process);
      if (finished.some(({ call }) => call.name === 'onDestroy')) shutdown.advance();
      return true;
    });
  }

  /**
   * The app has no class for this instance. Its service is given up; the process and its other services go on.
   * Returns false if the instance had been destroyed already.
   */
  cannotCreate(processId: number, instanceId: number, message: string): boolean {
    const instance = this.#parts.services.findInstance(instanceId);
    if (instance?.process.id !== processId) return false;
    this.#stepAndAdvance(({ services, starts }) => {
      const cause = { reason: 'launch-failure', death: { reason: 'launch-failure', message } } as const;
      instance.service.lastDeath = cause.death;
      starts.dropAll(instance.service, cause);
      services.giveUp(instance.service, cause);
    });
    return true;
  }

  /** The process is gone, or never came to be. */
  died(processId: number, death: Death): void {
    this.#stepAndAdvance(({ processes }) => processes.died(processId, death));
  }

  /** Runs a transition that may take away something for which a shutdown is waiting. */
  #stepAndAdvance(transition: (parts: Parts) => void): void {
    this.#runtime.step(() => {
      transition(this.#parts);
      this.#parts.shutdown.advance();
    });
  }
}
