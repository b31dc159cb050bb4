import type { Bindings } from './bound.ts';
import type { Callbacks, FinishedCallback } from './callbacks.ts';
import type { Processes } from './processes.ts';
import { type Instance, type Link, type ProcessRecord, ServiceRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Starts } from './started.ts';
import type { DownCause, ServiceSpec } from './vocabulary.ts';

/** The table of services: brings each up when it is needed, and down when it is not. */
export class Services {
  /** The last record of each service that was given up, until somebody asks for it again. */
  readonly givenUp = new Map<string, ServiceRecord>();
  readonly #runtime: Runtime;
  readonly #processes: Processes;
  readonly #callbacks: Callbacks;
  readonly #starts: Starts;
  readonly #bindings: Bindings;
  readonly #byComponent = new Map<string, ServiceRecord>();
  readonly #instances = new Map<number, Instance>();

  constructor(runtime: Runtime, processes: Processes, callbacks: Callbacks, starts: Starts, bindings: Bindings) {
    this.#runtime = runtime;
    this.#processes = processes;
    this.#callbacks = callbacks;
    this.#starts = starts;
    this.#bindings = bindings;
  }

  get instanceCount(): number {
    return this.#instances.size;
  }

  all(): ServiceRecord[] {
    return [...this.#byComponent.values()];
  }

  find(component: string): ServiceRecord | undefined {
    return this.#byComponent.get(component);
  }

  /** Only an instance that is neither destroyed nor dead. */
  findInstance(id: number): Instance | undefined {
    return this.#instances.get(id);
  }

  obtain(spec: ServiceSpec): ServiceRecord {
    const service = this.find(spec.component) ?? new ServiceRecord(spec);
    this.#byComponent.set(spec.component, service);
    return service;
  }

  /** A client wants the service now: any wait is over, and the back-off starts afresh. */
  demand(service: ServiceRecord): void {
    // This client is owed an answer, even if that is a failure.
    service.awaitsDraft = false;
    if (service.process) {
      this.#processes.touch(service.process);
      return;
    }
    service.backoffMs = undefined;
    this.givenUp.delete(service.spec.component);
    this.bringUp(service);
  }

  bringUp(service: ServiceRecord): ProcessRecord {
    this.#endWait(service);
    const process = this.#processes.obtain(service.spec);
    process.services.add(service);
    service.process = process;
    service.state = 'launching';
    if (process.state === 'running') this.#create(service, process);
    return process;
  }

  processAttached(process: ProcessRecord): void {
    for (const service of process.services) this.#create(service, process);
  }

  stop(service: ServiceRecord): void {
    service.started = false;
    if (!service.needed) this.bringDown(service, { reason: 'stopped' });
  }

  /** Releases them all before bringing anything down, so that none of them is told that its binding died. */
  unbind(links: readonly Link[]): void {
    const wereNeeded = new Map(links.map(({ service }) => [service, service.needed]));
    for (const link of links) this.#bindings.remove(link);
    for (const [service, wasNeeded] of wereNeeded) {
      // A dormant service is kept for as long as a binding waits for it.
      if (!service.needed && (wasNeeded || service.links.size === 0)) this.bringDown(service, { reason: 'unbound' });
    }
  }

  callbackReturned(callback: FinishedCallback): void {
    const { instance, endpoint, result } = callback;
    if (result.name === 'onStartCommand') this.#starts.returned(callback, result.mode);
    if (result.name === 'onDestroy') this.#runtime.emit({ type: 'instance-destroyed', instanceId: instance.id });
    if (!endpoint || instance.destroyedBy) return;
    if (result.name === 'onBind') this.#bindings.bindReturned(endpoint, result.binder);
    if (result.name === 'onUnbind') this.#bindings.unbindReturned(instance, endpoint, result.rebind);
  }

  /** Leaves the service dormant, for the caller to restart or bring down. */
  processLost(service: ServiceRecord): void {
    this.#leaveProcess(service);
    service.state = 'dormant';
    this.#bindings.instanceLost(service);
  }

  /** Destroys the instance, if there is one, and discards the record. The next request begins a new one. */
  bringDown(service: ServiceRecord, cause: DownCause): void {
    const { process } = service;
    this.#endWait(service);
    this.#bindings.removeAll(service, cause);
    // A durable start that is not finished by now never will be, as a destroyed instance cannot call stopSelf.
    if (service.spec.durable) this.#starts.dropAll(service, cause);
    // Starts that were accepted are still run when a stop overtakes the launch.
    if (process && !service.instance && service.starts.size > 0) this.#create(service, process);
    if (service.instance) {
      service.instance.destroyedBy = cause;
      this.#callbacks.send(service.instance, { name: 'onDestroy' });
    } else {
      this.#starts.dropAll(service, cause);
    }
    this.#leaveProcess(service);
    service.state = 'down';
    service.started = false;
    this.#byComponent.delete(service.spec.component);
    this.#runtime.emit({ type: 'service-down', component: service.spec.component, cause });
    if (process) this.#processes.endIfEmpty(process);
  }

  giveUp(service: ServiceRecord, cause: DownCause): void {
    const { component } = service.spec;
    this.bringDown(service, cause);
    this.givenUp.set(component, service);
    this.#runtime.emit({ type: 'gave-up', component, cause });
  }

  #create(service: ServiceRecord, process: ProcessRecord): void {
    const instance = { id: this.#runtime.nextId(), service, process, createdAt: this.#runtime.now() };
    this.#instances.set(instance.id, instance);
    service.instance = instance;
    service.instancesCreated++;
    service.awaitsDraft = false;
    service.state = 'running';
    this.#callbacks.send(instance, { name: 'onCreate' });
    this.#bindings.instanceCreated(instance);
    this.#starts.instanceCreated(instance);
  }

  #leaveProcess(service: ServiceRecord): void {
    if (service.instance) this.#instances.delete(service.instance.id);
    service.process?.services.delete(service);
    service.instance = undefined;
    service.process = undefined;
  }

  #endWait(service: ServiceRecord): void {
    service.cancelWait?.();
    service.cancelWait = undefined;
    service.restartAt = undefined;
  }
}
