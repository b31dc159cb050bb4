import type { Intent, IntentFilter } from '@nodebinder/client-sdk';
import type { BroadcastListener, Remote } from '@nodebinder/client-sdk/internal';
import { holdsPermission, SYSTEM_CALLER } from '../packages/access.ts';
import type { Party, Requester } from '../parties/party.ts';
import type { Core } from '../server/core.ts';
import { nameClient } from '../server/event-log.ts';
import { type InFlight, type Letter, ReceiverQueue, type Site } from './receiver-queue.ts';

export interface Subscription {
  readonly filter: IntentFilter;
  /** What a sender must hold. */
  readonly permission: string | null;
  readonly exported: boolean;
}

export interface Subscriber {
  readonly party: Party;
  readonly listener: Remote<BroadcastListener>;
  /** By the party's own id for each. One that is unregistered stays until it has finished what it has. */
  readonly receivers: Map<number, RegisteredReceiver>;
}

/** A receiver that a party has registered. It starts no process, and keeps one only while it is receiving. */
export class RegisteredReceiver extends ReceiverQueue {
  /** Empty once it is unregistered. */
  readonly subscriptions: Subscription[] = [];
  readonly party: Party;
  readonly #subscriber: Subscriber;
  readonly #id: number;
  #isHolding = false;

  constructor(core: Core, inFlight: InFlight, subscriber: Subscriber, id: number) {
    super(core, inFlight, `receiver ${id} of ${nameClient(subscriber.party.info)}`);
    this.party = subscriber.party;
    this.#subscriber = subscriber;
    this.#id = id;
  }

  /** That of its best filter which accepts the intent from this sender, or null. */
  priorityFor(intent: Intent, { caller, owner }: Requester): number | null {
    const priorities = this.subscriptions
      .filter(({ filter }) => filter.matchIntent(intent) >= 0)
      .filter(({ exported }) => exported || caller === SYSTEM_CALLER || owner === this.party.owner)
      .filter(({ permission }) => permission === null || holdsPermission(caller, permission))
      .map(({ filter }) => filter.getPriority());
    return priorities.length === 0 ? null : Math.max(...priorities);
  }

  /** What it is receiving goes on, since a receiver may unregister itself and still set a result. */
  unregister(): void {
    this.subscriptions.length = 0;
    this.dropWaiting(null);
    this.advance();
  }

  abandon(why: string): void {
    this.subscriptions.length = 0;
    this.dropCurrent(why);
    this.dropWaiting(why);
    this.advance();
  }

  protected override prepare(): Site {
    const { party } = this;
    const { process } = party;
    // A hold on a process that is ending would launch its successor.
    if (!this.#isHolding && process !== null && this.core.lifecycle.isAlive(process.id)) {
      this.#isHolding = true;
      const { packageName, name: processName } = process.info;
      this.core.lifecycle.hold(this.#hold, { packageName, processName }, 'foreground');
    }
    return { party, process };
  }

  protected override transmit({ delivery, intent, result }: Letter): void {
    this.#subscriber.listener.receive(this.#id, delivery, intent, result).catch((error: Error) => {
      if (this.inFlight.get(delivery.id) !== this) return;
      this.dropCurrent(`it could not be reached. ${error.message}`);
      this.advance();
    });
  }

  protected override rest(): void {
    if (this.subscriptions.length === 0) this.#subscriber.receivers.delete(this.#id);
    if (!this.#isHolding) return;
    this.#isHolding = false;
    this.core.lifecycle.release(this.#hold);
  }

  get #hold(): string {
    return `receiver ${this.#id} of party ${this.party.id}`;
  }
}
