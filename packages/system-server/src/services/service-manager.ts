import {
  ComponentName,
  DeadObjectException,
  type IBinder,
  IllegalStateException,
  Intent,
} from '@nodebinder/client-sdk';
import {
  type BindResult,
  type ConnectionListener,
  IConnectionListener,
  IServiceManager,
  type Remote,
  type ServiceCallbackResult,
  type StartResult,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { ConnectionEffect, ServiceSpec } from '../lifecycle/index.ts';
import { checkAccess } from '../packages/access.ts';
import type { Component } from '../packages/component.ts';
import type { Party, Requester } from '../parties/party.ts';
import { binderSchema, checkedInterface, idSchema, intentSchema, type Offer } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { type Core, type DaemonEffect, type SystemService, shuttingDown } from '../server/core.ts';
import { describeCause, nameClient } from '../server/event-log.ts';
import type { ClientInfo } from '../server/events.ts';
import { announcingRefusal } from './refusals.ts';
import { ServiceCallbacks } from './service-callbacks.ts';

const offerServiceManager = checkedInterface(IServiceManager, {
  setConnectionListener: z.tuple([binderSchema]),
  startService: z.tuple([intentSchema]),
  stopService: z.tuple([intentSchema]),
  bindService: z.tuple([intentSchema, idSchema, z.int32()]),
  unbindService: z.tuple([idSchema]),
  checkService: z.tuple([z.string()]),
  startForegroundService: z.tuple([intentSchema]),
});

export function specOf({ name, app, processName, info }: Component<'service'>): ServiceSpec {
  return {
    component: name.flattenToString(),
    packageName: app.packageName,
    processName,
    isolated: info.isolatedProcess,
    durable: info.durable,
  };
}

/** `component` is "package/class". */
export function intentFor(component: string): Intent {
  return new Intent().setComponent(ComponentName.unflattenFromString(component));
}

/** Takes clients' requests for services, through the access checks, to the lifecycle machine, and its news back. */
export class ServiceManagerService implements SystemService {
  readonly #core: Core;
  readonly #callbacks: ServiceCallbacks;
  readonly #listeners = new WeakMap<Party, Remote<ConnectionListener>>();
  /** By party id. A client's bindings may end after it has gone. */
  readonly #boundClients = new Map<number, { readonly client: ClientInfo; count: number }>();

  constructor(core: Core) {
    this.#core = core;
    this.#callbacks = new ServiceCallbacks(core);
  }

  offersFor(party: Party): Offer[] {
    const offer = offerServiceManager({
      setConnectionListener: (binder) => void this.#listeners.set(party, IConnectionListener.asInterface(binder)),
      startService: (intent) => this.start(party, intent),
      stopService: (intent) => this.#stop(party, intent),
      bindService: (intent, connectionId, flags) => this.#bind(party, intent, connectionId, flags),
      unbindService: (connectionId) => this.#core.lifecycle.unbind(party.id, connectionId),
      checkService: (component) => this.#check(component),
      startForegroundService: (intent) => this.start(party, this.#core.foreground.expect(intent)),
    });
    return [offer];
  }

  onEffect(effect: DaemonEffect): void {
    const { announce } = this.#core;
    switch (effect.type) {
      case 'callback':
        this.#callbacks.send(effect);
        break;
      case 'connected':
      case 'disconnected':
      case 'binding-died':
        this.#tellClient(effect);
        break;
      case 'bound':
      case 'unbound':
        this.#announceBinding(effect);
        break;
      case 'start-accepted':
      case 'start-dropped':
        announce(effect.type, { ...effect, intent: String(effect.intent) });
        break;
      case 'restart-scheduled':
      case 'waiting-for-memory':
      case 'service-down':
      case 'gave-up':
        announce(effect.type, effect);
        break;
    }
  }

  onPartyGone(party: Party): void {
    // The bindings of a process's main thread go with the process, when its death has been established.
    if (party !== party.process?.party) this.#core.lifecycle.clientGone(party.id);
  }

  callbackDone(process: AppProcess, id: number, result: ServiceCallbackResult): void {
    this.#callbacks.done(process, id, result);
  }

  cannotCreate(process: AppProcess, instanceId: number, message: string): void {
    const { lifecycle, log } = this.#core;
    // One that was stopped meanwhile is not given up, and its starts would vanish without a word.
    if (!lifecycle.cannotCreate(process.id, instanceId, message)) log.error('Services', message);
  }

  start(party: Requester, intent: Intent): StartResult | Promise<StartResult> {
    const service = this.#resolve(party, 'startService', intent);
    if (service === null) return { outcome: 'not-found' };
    const spec = specOf(service);
    if (spec.durable) {
      return this.#core.durable
        .accept(spec.component, intent)
        .then((outcome) => ({ outcome, component: spec.component }));
    }
    const outcome = this.#core.lifecycle.start(spec, intent);
    if (outcome === 'shutting-down') throw shuttingDown();
    return { outcome, component: spec.component };
  }

  #stop(party: Party, intent: Intent): boolean | Promise<boolean> {
    const { packages, lifecycle, durable } = this.#core;
    const service = announcingRefusal(this.#core, party, 'stopService', () => packages.find('service', intent));
    if (service === null) return false;
    const component = service.name.flattenToString();
    return durable.starts.inOrder(component, () => {
      // As on Android, a service that has no record is "not running" to anyone who asks.
      if (!lifecycle.hasRecord(component)) return false;
      announcingRefusal(this.#core, party, 'stopService', () => checkAccess(service, party.caller));
      return lifecycle.stop(component);
    });
  }

  #bind(party: Party, intent: Intent, connectionId: number, flags: number): BindResult {
    const { packages, lifecycle } = this.#core;
    if (!this.#listeners.has(party)) throw new IllegalStateException('setConnectionListener must come before a bind.');
    const service = this.#resolve(party, 'bindService', intent);
    if (service === null) return { outcome: 'not-found', why: packages.explainNoMatch('service', intent) };
    const spec = specOf(service);
    const client = { id: party.id, processId: party.process?.id };
    const outcome = lifecycle.bind({ client, connectionId, service: spec, key: intent.filterKey(), intent, flags });
    if (outcome === 'shutting-down') throw shuttingDown();
    if (outcome === 'client-gone') throw new IllegalStateException('This process is ending, and can bind nothing.');
    if (outcome === 'accepted') return { outcome, component: spec.component };
    return { outcome, why: 'This process has too many bindings. Unbind some, or raise maxBindings.' };
  }

  #resolve(party: Requester, request: string, intent: Intent): Component<'service'> | null {
    const { packages, log } = this.#core;
    const service = announcingRefusal(this.#core, party, request, () => packages.resolveService(intent, party.caller));
    if (service === null) log.warn('Services', `${request}: ${packages.explainNoMatch('service', intent)}`);
    return service;
  }

  async #check(component: string): Promise<void> {
    const process = this.#core.processes.find(this.#core.lifecycle.processOf(component));
    if (process !== undefined && !(await process.ping())) await process.whenGone;
  }

  #announceBinding({ type, component, clientId }: Extract<DaemonEffect, { type: 'bound' | 'unbound' }>): void {
    const party = this.#core.parties.find(clientId);
    const entry = this.#boundClients.get(clientId) ?? (party && { client: party.info, count: 0 });
    if (entry === undefined) return;
    entry.count += type === 'bound' ? 1 : -1;
    if (entry.count > 0) this.#boundClients.set(clientId, entry);
    else this.#boundClients.delete(clientId);
    this.#core.announce(`service-${type}`, { component, client: entry.client });
  }

  #tellClient(effect: ConnectionEffect<IBinder>): void {
    const { announce, parties } = this.#core;
    const { connectionId, component } = effect;
    const party = parties.find(effect.clientId);
    const listener = party && this.#listeners.get(party);
    if (party === undefined || listener === undefined) return;
    // A client that cannot be told, because it has stopped reading, must not go on with a wrong picture.
    // The link of one that has died is left to end by itself, so that what it said last is still read.
    const client = party.info;
    const tell = (sent: Promise<void>): unknown =>
      sent.catch((error: unknown) => {
        if (error instanceof DeadObjectException) return;
        this.#core.log.warn('Services', `Cutting off ${nameClient(client)}: ${error}`);
        party.peer.end();
      });
    if (effect.type === 'connected') {
      tell(listener.connected(connectionId, component, effect.binder));
      announce('service-connected', { component, client, nullBinding: effect.binder === null });
    } else if (effect.type === 'disconnected') {
      tell(listener.disconnected(connectionId, component));
      announce('service-disconnected', { component, client });
    } else {
      tell(listener.bindingDied(connectionId, component, describeCause(effect.cause)));
      announce('binding-died', { component, client, cause: effect.cause });
    }
  }
}
