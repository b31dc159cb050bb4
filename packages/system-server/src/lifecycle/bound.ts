import type { Callbacks } from './callbacks.ts';
import type { Clients } from './clients.ts';
import type { Endpoint, Instance, Link, ServiceRecord } from './records.ts';
import { BIND_AUTO_CREATE, type BindRequest, type DownCause } from './vocabulary.ts';

/** The service's side of bindings: moves each Endpoint through onBind, onUnbind and onRebind, and shares its binder. */
export class Bindings {
  readonly #callbacks: Callbacks;
  readonly #clients: Clients;

  constructor(callbacks: Callbacks, clients: Clients) {
    this.#callbacks = callbacks;
    this.#clients = clients;
  }

  add(link: Link, { key, intent, flags }: BindRequest): void {
    const { service } = link;
    const endpoint = service.endpoints.get(key) ?? {
      key,
      intent,
      bindings: new Set(),
      phase: 'unasked',
      published: undefined,
    };
    service.endpoints.set(key, endpoint);

    const name = `${flags} ${key}`;
    if (!link.bindings.has(name)) {
      const binding = { link, endpoint, flags };
      link.bindings.set(name, binding);
      endpoint.bindings.add(binding);
      link.client.bindingCount++;
      if (flags & BIND_AUTO_CREATE) service.autoBindings++;
    }
    if (endpoint.published) this.#clients.connect(link, endpoint.published.binder);
    if (service.instance) this.#open(service.instance, endpoint);
  }

  /** The client hears nothing of its own unbind. */
  remove(link: Link): void {
    const { service } = link;
    this.#clients.unlink(link);
    for (const binding of link.bindings.values()) {
      const { endpoint, flags } = binding;
      endpoint.bindings.delete(binding);
      if (flags & BIND_AUTO_CREATE) service.autoBindings--;
      if (endpoint.bindings.size > 0) continue;
      if (service.instance) this.#close(service.instance, endpoint);
      else service.endpoints.delete(endpoint.key);
    }
  }

  /** Ends every binding of a service that is being brought down. */
  removeAll(service: ServiceRecord, cause: DownCause): void {
    for (const link of service.links) {
      this.#clients.disconnect(link);
      this.#clients.notify(link, { type: 'binding-died', cause });
      this.remove(link);
    }
  }

  instanceCreated(instance: Instance): void {
    for (const endpoint of instance.service.endpoints.values()) this.#open(instance, endpoint);
  }

  /** The bindings stay, and the next instance is asked for their binders anew. */
  instanceLost(service: ServiceRecord): void {
    for (const link of service.links) this.#clients.disconnect(link);
    for (const endpoint of service.endpoints.values()) {
      endpoint.phase = 'unasked';
      endpoint.published = undefined;
      if (endpoint.bindings.size === 0) service.endpoints.delete(endpoint.key);
    }
  }

  bindReturned(endpoint: Endpoint, binder: unknown): void {
    endpoint.published = { binder };
    for (const { link } of endpoint.bindings) this.#clients.connect(link, binder);
  }

  unbindReturned(instance: Instance, endpoint: Endpoint, rebind: boolean): void {
    endpoint.phase = rebind ? 'rebindable' : 'spent';
    // Clients that came while onUnbind was running.
    if (endpoint.bindings.size > 0) this.#open(instance, endpoint);
  }

  #open(instance: Instance, endpoint: Endpoint): void {
    if (endpoint.phase !== 'unasked' && endpoint.phase !== 'rebindable') return;
    const name = endpoint.phase === 'unasked' ? 'onBind' : 'onRebind';
    endpoint.phase = 'bound';
    this.#callbacks.send(instance, { name, intent: endpoint.intent }, { endpoint });
  }

  #close(instance: Instance, endpoint: Endpoint): void {
    if (endpoint.phase !== 'bound') return;
    endpoint.phase = 'unbinding';
    this.#callbacks.send(instance, { name: 'onUnbind', intent: endpoint.intent }, { endpoint });
  }
}
