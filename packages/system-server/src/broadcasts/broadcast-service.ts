import { IllegalStateException, Intent, IntentFilter, SecurityException } from '@nodebinder/client-sdk';
import {
  type BroadcastResult,
  type Delivery,
  IBroadcastListener,
  IBroadcasts,
  IResultListener,
  unawaited,
  wireSize,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import {
  type Caller,
  FIRST_ISOLATED_UID,
  holdsPermission,
  RECEIVE_BOOT_COMPLETED,
  refusalOf,
  SYSTEM_CALLER,
} from '../packages/access.ts';
import type { Component } from '../packages/component.ts';
import type { Party, Requester } from '../parties/party.ts';
import {
  binderSchema,
  bundleSchema,
  checkedInterface,
  idSchema,
  intentSchema,
  type Offer,
} from '../parties/requests.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';
import { ManifestReceiver } from './manifest-receiver.ts';
import type { InFlight, ReceiverQueue } from './receiver-queue.ts';
import { RegisteredReceiver, type Subscriber, type Subscription } from './registered-receiver.ts';

const MAX_FILTERS_OF_A_PARTY = 1000;
const SYSTEM: Requester = {
  owner: 'system',
  caller: SYSTEM_CALLER,
  info: { packageName: null, pid: process.pid, uid: SYSTEM_CALLER.uid },
};

const permissionSchema = z.string().nullable();
const resultSchema = z.object({
  code: z.int32(),
  data: z.string().nullable(),
  extras: bundleSchema.nullable(),
  aborted: z.boolean(),
});

const offerBroadcasts = checkedInterface(IBroadcasts, {
  setListener: z.tuple([binderSchema]),
  register: z.tuple([idSchema, z.instanceof(IntentFilter), permissionSchema, z.boolean()]),
  unregister: z.tuple([idSchema]),
  send: z.tuple([intentSchema, permissionSchema]),
  sendOrdered: z.tuple([intentSchema, permissionSchema, resultSchema, binderSchema.nullable()]),
  finish: z.tuple([idSchema, resultSchema.nullable()]),
});

interface Broadcast {
  readonly sender: Requester;
  readonly intent: Intent;
  /** What a receiver must hold. */
  readonly permission: string | null;
}

/** Gives the receiver's queue, or null if the receiver has gone since the broadcast was sent. */
type Addressee = () => ReceiverQueue | null;

/** Decides who gets each broadcast, and in which order. */
export class BroadcastService implements SystemService {
  readonly #core: Core;
  readonly #subscribers = new Map<Party, Subscriber>();
  /** Only those that have broadcasts, by the name of their hold. */
  readonly #declared = new Map<string, ManifestReceiver>();
  readonly #inFlight: InFlight = new Map();
  /** By package: how often it has been force-stopped. A broadcast that was sent before must not start it again. */
  readonly #forceStops = new Map<string, number>();
  #lastDeliveryId = 0;
  #hasBooted = false;
  #isOpen = true;

  constructor(core: Core) {
    this.#core = core;
  }

  offersFor(party: Party): Offer[] {
    const offer = offerBroadcasts({
      setListener: (binder) => {
        if (this.#subscribers.has(party)) return;
        this.#subscribers.set(party, { party, listener: IBroadcastListener.asInterface(binder), receivers: new Map() });
      },
      register: (id, filter, permission, exported) => this.#register(party, id, { filter, permission, exported }),
      unregister: (id) => this.#subscribers.get(party)?.receivers.get(id)?.unregister(),
      send: (intent, permission) => this.send({ sender: party, intent, permission }),
      sendOrdered: (intent, permission, initial, binder) => {
        const listener = binder && IResultListener.asInterface(binder);
        const onEnd = (result: BroadcastResult): void => void (listener && unawaited(listener.finished(result)));
        this.#sendOrdered({ sender: party, intent, permission }, initial, onEnd);
      },
      finish: (id, result) => this.#inFlight.get(id)?.finish(party, result),
    });
    return [offer];
  }

  onInstalled(): void {
    for (const receiver of [...this.#declared.values()])
      if (receiver.isOutdated) receiver.abandon('its app was updated');
    if (this.#hasBooted) return;
    this.#hasBooted = true;
    const intent = new Intent(Intent.ACTION_BOOT_COMPLETED);
    // Later, so that whoever started the server is listening to its events.
    setImmediate(() => this.#isOpen && this.send({ sender: SYSTEM, intent, permission: RECEIVE_BOOT_COMPLETED }));
  }

  onEffect(effect: DaemonEffect): void {
    if (effect.type !== 'hold-ready' && effect.type !== 'hold-lost') return;
    this.#declared.get(effect.name)?.onHoldEffect(effect);
  }

  onPartyGone(party: Party): void {
    const receivers = [...(this.#subscribers.get(party)?.receivers.values() ?? [])];
    this.#subscribers.delete(party);
    for (const receiver of receivers) receiver.abandon('it died, or its context was closed');
  }

  onForceStop(packageName: string): void {
    this.#forceStops.set(packageName, (this.#forceStops.get(packageName) ?? 0) + 1);
    for (const receiver of [...this.#declared.values()]) {
      if (receiver.packageName === packageName) receiver.abandon('its app was force-stopped');
    }
  }

  onShutdown(): void {
    this.#isOpen = false;
  }

  /** `code` is what the receivers' `getResultCode` gives. */
  send(broadcast: Broadcast, code = 0): void {
    const result = { code, data: null, extras: null, aborted: false };
    const addressees = this.#accept(broadcast, false);
    const bytes = wireSize(broadcast.intent);
    for (const addressee of addressees) {
      const delivery = this.#newDelivery(broadcast, false);
      addressee()?.add({ delivery, intent: broadcast.intent, result, bytes, onDone: () => {} });
    }
  }

  counts(): Record<string, number> {
    const registeredReceivers = this.#registered().length;
    return { registeredReceivers, manifestReceivers: this.#declared.size, deliveries: this.#inFlight.size };
  }

  #sendOrdered(broadcast: Broadcast, initial: BroadcastResult, onEnd: (result: BroadcastResult) => void): void {
    const addressees = this.#accept(broadcast, true).values();
    const { intent } = broadcast;
    const intentBytes = wireSize(intent);
    const visitNext = (result: BroadcastResult): void => {
      const addressee = result.aborted ? undefined : addressees.next().value;
      if (addressee === undefined) {
        onEnd(result);
        return;
      }
      // In a microtask, so that a queue is never added to while it is being emptied.
      const onDone = (changed: BroadcastResult | null): void => queueMicrotask(() => visitNext(changed ?? result));
      const queue = addressee();
      const bytes = intentBytes + wireSize(result);
      if (queue === null) onDone(null);
      else queue.add({ delivery: this.#newDelivery(broadcast, true), intent, result, bytes, onDone });
    };
    visitNext(initial);
  }

  #newDelivery({ sender }: Broadcast, ordered: boolean): Delivery {
    const { packageName: senderPackage, uid: senderUid } = sender.info;
    return { id: ++this.#lastDeliveryId, ordered, senderPackage, senderUid };
  }

  /** Checks the sender, and gives the receivers by descending priority; among equals, the registered ones first. */
  #accept(broadcast: Broadcast, ordered: boolean): Addressee[] {
    const { sender, intent } = broadcast;
    this.#core.checkOpen();
    announcingRefusal(this.#core, sender, 'sendBroadcast', () => {
      refuseIsolated(sender.caller, 'send broadcasts');
      if (intent.getAction() !== Intent.ACTION_BOOT_COMPLETED || sender === SYSTEM) return;
      throw new SecurityException(`Only the system may send ${Intent.ACTION_BOOT_COMPLETED}.`);
    });
    const addressees = [...this.#matchRegistered(broadcast), ...this.#matchDeclared(broadcast)]
      .sort((a, b) => b.priority - a.priority)
      .map(({ addressee }) => addressee);
    if (sender !== SYSTEM || addressees.length > 0) {
      this.#core.announce('broadcast', {
        client: sender.info,
        intent: `${intent}`,
        ordered,
        receivers: addressees.length,
      });
    }
    return addressees;
  }

  #matchRegistered({ sender, intent, permission }: Broadcast): Ranked[] {
    if (intent.getComponent() !== null) return [];
    const packageName = intent.getPackage();
    return this.#registered().flatMap((receiver) => {
      const priority = receiver.priorityFor(intent, sender);
      if (priority === null) return [];
      const { caller } = receiver.party;
      if (packageName !== null && packageName !== caller.packageName) return [];
      if (permission !== null && !holdsPermission(caller, permission)) return [];
      return { priority, addressee: () => (receiver.subscriptions.length > 0 ? receiver : null) };
    });
  }

  /** A broadcast that names its receiver, and does not reach it, is a mistake worth a line in the log. */
  #matchDeclared({ sender, intent, permission }: Broadcast): Ranked[] {
    const { packages, log } = this.#core;
    const isNamed = intent.getComponent() !== null;
    const matches = packages.resolveReceivers(intent, SYSTEM_CALLER);
    if (isNamed && matches.length === 0) log.warn('Broadcasts', packages.explainNoMatch('receiver', intent));
    return matches.flatMap(({ component, priority }) => {
      const mayReceive =
        permission === null || holdsPermission(packages.callerFor(component.app.packageName), permission);
      const refusal = refusalOf(component, sender.caller) ?? (mayReceive ? null : `its app lacks ${permission}.`);
      if (refusal === null) return { priority, addressee: this.#addresseeFor(component) };
      if (isNamed) log.warn('Broadcasts', `${intent} was not delivered: ${refusal}`);
      return [];
    });
  }

  #addresseeFor(component: Component<'receiver'>): Addressee {
    const { packageName } = component.app;
    const forceStops = this.#forceStops.get(packageName);
    return () => (this.#forceStops.get(packageName) === forceStops ? this.#queueOf(component) : null);
  }

  #queueOf(component: Component<'receiver'>): ManifestReceiver | null {
    if (this.#core.packages.app(component.app.packageName) !== component.app) return null;
    const hold = ManifestReceiver.holdFor(component);
    const queue =
      this.#declared.get(hold) ??
      new ManifestReceiver(this.#core, this.#inFlight, component, () => this.#declared.delete(hold));
    this.#declared.set(hold, queue);
    return queue;
  }

  #registered(): RegisteredReceiver[] {
    return [...this.#subscribers.values()].flatMap(({ receivers }) => [...receivers.values()]);
  }

  #register(party: Party, id: number, subscription: Subscription): void {
    announcingRefusal(this.#core, party, 'registerReceiver', () => refuseIsolated(party.caller, 'register receivers'));
    const subscriber = this.#subscribers.get(party);
    if (subscriber === undefined) throw new IllegalStateException('setListener must come before a registration.');
    const { receivers } = subscriber;
    const filters = [...receivers.values()].reduce((sum, { subscriptions }) => sum + (subscriptions.length || 1), 0);
    if (filters >= MAX_FILTERS_OF_A_PARTY) {
      throw new IllegalStateException(`This process has ${MAX_FILTERS_OF_A_PARTY} receivers. Unregister some first.`);
    }
    const receiver = receivers.get(id) ?? new RegisteredReceiver(this.#core, this.#inFlight, subscriber, id);
    receivers.set(id, receiver);
    receiver.subscriptions.push(subscription);
  }
}

interface Ranked {
  readonly priority: number;
  readonly addressee: Addressee;
}

function refuseIsolated({ uid }: Caller, what: string): void {
  if (uid < FIRST_ISOLATED_UID) return;
  throw new SecurityException(`An isolated process may not ${what}. Hand it a binder, or remove isolatedProcess.`);
}
