import { Gravity } from '@nodebinder/client-sdk';
import { IToastManager, LONGEST_TOAST } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { ownerOf } from '../notifications/owner.ts';
import { plainText } from '../notifications/plain-text.ts';
import type { Party } from '../parties/party.ts';
import { checkedInterface, type Offer } from '../parties/requests.ts';
import type { Core, SystemService } from '../server/core.ts';
import { nameClient } from '../server/event-log.ts';
import type { ClientInfo } from '../server/events.ts';

const DURATIONS_MS = [2000, 3500] as const;
const VERTICAL_BITS = 0x70;
const HORIZONTAL_BITS = 0x7;

const offerToastManager = checkedInterface(IToastManager, {
  show: z.tuple([z.string().max(LONGEST_TOAST), z.literal([0, 1]), z.int32(), z.int32(), z.int32()]),
});

export interface ToastGravity {
  readonly vertical: 'top' | 'center' | 'bottom';
  readonly horizontal: 'left' | 'center' | 'right';
  readonly xOffset: number;
  readonly yOffset: number;
}

export interface ToastInfo {
  readonly client: ClientInfo;
  /** One line, with no control characters. */
  readonly text: string;
  /** How long it still waits for the earlier toasts of its app; 0 if its turn has come. */
  readonly delayMs: number;
  readonly durationMs: number;
  readonly gravity: ToastGravity;
}

interface Queued extends Omit<ToastInfo, 'delayMs'> {
  /** On the clock of `performance.now`. */
  readonly endsAt: number;
}

/**
 * Each app's toasts take turns (F16). One is announced as soon as it is queued, with the time until its turn, so a log
 * has it at once and no timer is needed.
 */
export class ToastService implements SystemService {
  readonly #core: Core;
  readonly #queues = new Map<string, Queued[]>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Those that are showing or waiting. */
  list(): ToastInfo[] {
    const now = performance.now();
    return [...this.#queues.keys()].flatMap((owner) => this.#queueOf(owner, now)).map((toast) => infoOf(toast, now));
  }

  offersFor(party: Party): Offer[] {
    const offer = offerToastManager({
      show: (text, length, gravity, xOffset, yOffset) =>
        this.#show({
          client: party.info,
          text: plainText(text),
          durationMs: DURATIONS_MS[length],
          gravity: { ...sidesOf(gravity), xOffset, yOffset },
        }),
    });
    return [offer];
  }

  onForceStop(packageName: string): void {
    this.#queues.delete(packageName);
  }

  #show(toast: Omit<Queued, 'endsAt'>): boolean {
    const { settings, log, announce } = this.#core;
    const now = performance.now();
    const queue = this.#queueOf(ownerOf(toast.client).name, now);
    if (queue.length >= settings.maxQueuedToasts) {
      const why = `${queue.length} are queued already (maxQueuedToasts)`;
      log.warn('Toast', `Dropped a toast of ${nameClient(toast.client)}, as ${why}: ${toast.text}`);
      return false;
    }
    const queued = { ...toast, endsAt: (queue.at(-1)?.endsAt ?? now) + toast.durationMs };
    queue.push(queued);
    announce('toast', infoOf(queued, now));
    return true;
  }

  #queueOf(owner: string, now: number): Queued[] {
    const queue = this.#queues.get(owner)?.filter(({ endsAt }) => endsAt > now) ?? [];
    this.#queues.set(owner, queue);
    return queue;
  }
}

function infoOf({ endsAt, ...toast }: Queued, now: number): ToastInfo {
  return { ...toast, delayMs: Math.max(0, Math.round(endsAt - toast.durationMs - now)) };
}

function sidesOf(gravity: number): Pick<ToastGravity, 'vertical' | 'horizontal'> {
  const [y, x] = [gravity & VERTICAL_BITS, gravity & HORIZONTAL_BITS];
  return {
    vertical: y === Gravity.TOP ? 'top' : y === Gravity.BOTTOM ? 'bottom' : 'center',
    horizontal: x === Gravity.LEFT ? 'left' : x === Gravity.RIGHT ? 'right' : 'center',
  };
}
