import type { ConnectionNotice } from './effects.ts';
import type { Client, Link, ProcessRecord, ServiceRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { ClientSpec } from './vocabulary.ts';

/** The clients' side of bindings: who is linked to what, and what each connection has been told. */
export class Clients {
  readonly #runtime: Runtime;
  /** Only parties that hold a binding. */
  readonly #byId = new Map<number, Client>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  all(): Client[] {
    return [...this.#byId.values()];
  }

  /** The parties of one app process share its allowance. */
  hasRoom(clientId: number, process: ProcessRecord | undefined): boolean {
    let held = process ? 0 : (this.#byId.get(clientId)?.bindingCount ?? 0);
    for (const client of process?.clients ?? []) held += client.bindingCount;
    return held < this.#runtime.limits.maxBindings;
  }

  linksOfConnection(clientId: number, connectionId: number): Link[] {
    return [...(this.#byId.get(clientId)?.connections.get(connectionId)?.values() ?? [])];
  }

  linksOfClient(clientId: number): Link[] {
    return [...(this.#byId.get(clientId)?.connections.values() ?? [])].flatMap((links) => [...links.values()]);
  }

  link(spec: ClientSpec, process: ProcessRecord | undefined, connectionId: number, service: ServiceRecord): Link {
    const client = this.#byId.get(spec.id) ?? this.#register(spec, process);
    const links = client.connections.get(connectionId) ?? new Map<ServiceRecord, Link>();
    if (!links.has(service))
      this.#runtime.emit({ type: 'bound', component: service.spec.component, clientId: client.id });
    const link = links.get(service) ?? { client, connectionId, service, bindings: new Map(), binder: null };
    client.connections.set(connectionId, links.set(service, link));
    service.links.add(link);
    return link;
  }

  unlink(link: Link): void {
    const { client, connectionId, service } = link;
    const links = client.connections.get(connectionId);
    this.#runtime.emit({ type: 'unbound', component: service.spec.component, clientId: client.id });
    service.links.delete(link);
    links?.delete(service);
    if (links?.size === 0) client.connections.delete(connectionId);
    client.bindingCount -= link.bindings.size;
    if (client.connections.size === 0) {
      this.#byId.delete(client.id);
      client.process?.clients.delete(client);
    }
  }

  /** A connection holds one binder of a service at a time, and is not told of the same one twice. */
  connect(link: Link, binder: unknown): void {
    if (binder !== null && binder === link.binder) return;
    this.disconnect(link);
    link.binder = binder;
    this.notify(link, { type: 'connected', binder });
  }

  disconnect(link: Link): void {
    if (link.binder === null) return;
    link.binder = null;
    this.notify(link, { type: 'disconnected' });
  }

  notify({ client, connectionId, service }: Link, notice: ConnectionNotice): void {
    if (client.process?.state === 'ending') return;
    this.#runtime.emit({ ...notice, clientId: client.id, connectionId, component: service.spec.component });
  }

  #register({ id, rank = 'foreground' }: ClientSpec, process: ProcessRecord | undefined): Client {
    const client: Client = { id, process, rank, connections: new Map(), bindingCount: 0 };
    this.#byId.set(id, client);
    process?.clients.add(client);
    return client;
  }
}
