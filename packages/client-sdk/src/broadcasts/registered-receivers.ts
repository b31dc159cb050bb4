import type { Context } from '../components/context.ts';
import type { Scope } from '../components/scope.ts';
import { badArgument, checkInt, checkStringOrNull } from '../content/checks.ts';
import type { Intent } from '../content/intent.ts';
import { IntentFilter } from '../content/intent-filter.ts';
import { IllegalArgumentException, RuntimeException } from '../errors/exceptions.ts';
import { Log } from '../logging/log.ts';
import type { Handler } from '../messaging/handler.ts';
import {
  type BroadcastListener,
  type BroadcastResult,
  type Broadcasts,
  type Delivery,
  IBroadcastListener,
  IBroadcasts,
} from '../system/broadcast-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';
import { throwUncaught } from '../util/thenable.ts';
import { type BroadcastReceiver, checkReceiver, RECEIVE } from './broadcast-receiver.ts';
import { checkScheduler, takeTurn } from './turns.ts';

export const RECEIVER_EXPORTED = 0x2;
export const RECEIVER_NOT_EXPORTED = 0x4;

interface Registration {
  readonly id: number;
  readonly receiver: BroadcastReceiver;
  readonly context: Context;
  readonly scheduler: Handler | null;
  readonly disown: () => void;
  /** Those that the daemon has taken, or has yet to answer for. */
  filters: number;
}

/** Passes the daemon's deliveries to the registered receivers of one party. */
class ReceiverTable implements BroadcastListener {
  static readonly #bySystem = new WeakMap<SystemClient, ReceiverTable>();
  readonly registrations = new Map<number, Registration>();
  readonly daemon: Remote<Broadcasts>;
  lastId = 0;
  readonly #system: SystemClient;

  private constructor(system: SystemClient) {
    this.#system = system;
    this.daemon = system.service(IBroadcasts);
    unawaited(this.daemon.setListener(IBroadcastListener.stub(this)));
  }

  static of(system: SystemClient): ReceiverTable {
    const table = ReceiverTable.#bySystem.get(system) ?? new ReceiverTable(system);
    ReceiverTable.#bySystem.set(system, table);
    return table;
  }

  receive(receiverId: number, delivery: Delivery, intent: Intent, result: BroadcastResult): void {
    const registration = this.registrations.get(receiverId);
    if (registration === undefined) {
      this.#finish(delivery, null);
      return;
    }
    const { receiver, context, scheduler } = registration;
    takeTurn(receiver, scheduler, async () => {
      if (this.registrations.has(receiverId)) await receiver[RECEIVE](context, intent, { ...delivery, result });
    }).then((ran) => this.#finish(delivery, ran && delivery.ordered ? result : null));
  }

  #finish(delivery: Delivery, result: BroadcastResult | null): void {
    this.daemon.finish(delivery.id, result).catch((error: unknown) => {
      if (result === null || this.#system.daemon.closed || this.#system.endpoint.closeReason !== null) return;
      // The receiver has set a result that cannot be sent. The broadcast goes on without it.
      this.#finish(delivery, null);
      throwUncaught(error);
    });
  }
}

export interface RegistrationRequest {
  readonly filter: IntentFilter;
  readonly permission: string | null;
  readonly scheduler: Handler | null;
  readonly flags: number;
}

/** The receivers that are registered with one Context. */
export class RegisteredReceivers {
  readonly #scope: Scope;
  readonly #table: ReceiverTable;
  readonly #registrations = new Map<BroadcastReceiver, Registration>();

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#table = ReceiverTable.of(scope.system);
  }

  async register(context: Context, receiver: BroadcastReceiver, request: RegistrationRequest): Promise<void> {
    const { filter, permission, scheduler, flags } = request;
    checkReceiver('The receiver', receiver);
    if (!(filter instanceof IntentFilter)) throw badArgument('The filter', 'an IntentFilter', filter);
    checkStringOrNull('The permission', permission);
    checkScheduler(scheduler);
    if (checkInt('The flags', flags) & RECEIVER_EXPORTED && flags & RECEIVER_NOT_EXPORTED) {
      throw new IllegalArgumentException('A receiver is RECEIVER_EXPORTED or RECEIVER_NOT_EXPORTED. Choose one.');
    }
    const registration = this.#registrations.get(receiver) ?? this.#add(context, receiver, scheduler);
    if (registration.scheduler !== scheduler) {
      throw new RuntimeException('This receiver is already registered with another scheduler. Unregister it first.');
    }
    registration.filters++;
    try {
      await this.#table.daemon.register(registration.id, filter, permission, (flags & RECEIVER_EXPORTED) !== 0);
    } catch (error) {
      if (--registration.filters === 0) this.#forget(registration);
      throw error;
    }
  }

  async unregister(receiver: BroadcastReceiver): Promise<void> {
    const registration = this.#registrations.get(receiver);
    if (registration !== undefined) return this.#release(registration);
    throw new IllegalArgumentException(
      'This receiver is not registered: it never was, is already unregistered, or was registered with another Context.',
    );
  }

  #add(context: Context, receiver: BroadcastReceiver, scheduler: Handler | null): Registration {
    const site = new Error();
    const disown = this.#scope.own((leaked) => {
      if (leaked) reportLeak(this.#scope, receiver, site);
      this.#release(registration);
    });
    const registration = { id: ++this.#table.lastId, receiver, context, scheduler, disown, filters: 0 };
    this.#registrations.set(receiver, registration);
    this.#table.registrations.set(registration.id, registration);
    return registration;
  }

  /** It fails only if the daemon has gone, and the registration with it. */
  async #release(registration: Registration): Promise<void> {
    this.#forget(registration);
    await this.#table.daemon.unregister(registration.id).catch(() => {});
  }

  #forget({ id, receiver, disown }: Registration): void {
    if (!this.#table.registrations.delete(id)) return;
    this.#registrations.delete(receiver);
    disown();
  }
}

function reportLeak({ component }: Scope, receiver: BroadcastReceiver, site: Error): void {
  const frames = site.stack?.split('\n').slice(1) ?? [];
  const name = receiver.constructor.name || 'a receiver';
  const summary = `${component} was destroyed without unregistering ${name}. It is unregistered now, and was registered`;
  Log.e('IntentReceiverLeaked', [summary, ...frames].join('\n'));
}
