import { type Intent, type Notification, SecurityException } from '@nodebinder/client-sdk';
import {
  IForegroundManager,
  STOP_FOREGROUND_DETACH,
  STOP_FOREGROUND_REMOVE,
  type StopForegroundMode,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { CallbackEffect } from '../lifecycle/index.ts';
import { notificationSchema } from '../notifications/notification-service.ts';
import { keyOf, type Owner, ownerOf } from '../notifications/owner.ts';
import type { Shade } from '../notifications/shade.ts';
import { holdsPermission } from '../packages/access.ts';
import type { Party } from '../parties/party.ts';
import { checkedInterface, idSchema, type Offer } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';
import { Deadlines } from './deadlines.ts';

const PERMISSION = 'android.permission.FOREGROUND_SERVICE';

const offerForegroundManager = checkedInterface(IForegroundManager, {
  startForeground: z.tuple([idSchema, z.int32().refine((id) => id !== 0, 'must not be 0'), notificationSchema]),
  stopForeground: z.tuple([idSchema, z.literal([0, 1, 2])]),
});

/** A service's tie to a notification. Like the service's record, it outlives a process. */
interface Tie {
  readonly component: string;
  readonly owner: Owner;
  readonly id: number;
  readonly key: string;
  /** What is posted again after a restart. */
  notification: Notification;
  processId: number;
  /** False after STOP_FOREGROUND_LEGACY: the notification is an ordinary one that still goes with the service. */
  isForeground: boolean;
}

/** Ties notifications to the services that run in the foreground behind them (F1 to F8). */
export class ForegroundService implements SystemService {
  readonly #core: Core;
  readonly #shade: Shade;
  readonly #deadlines: Deadlines;
  readonly #ties = new Map<string, Tie>();
  #isShuttingDown = false;

  constructor(core: Core, shade: Shade) {
    this.#core = core;
    this.#shade = shade;
    this.#deadlines = new Deadlines(core);
  }

  /** Makes the intent, which is about to be started, that of a startForegroundService. */
  expect(start: Intent): Intent {
    this.#deadlines.expect(start);
    return start;
  }

  counts(): Record<string, number> {
    return { foregroundTies: this.#ties.size, foregroundDeadlines: this.#deadlines.size };
  }

  offersFor(party: Party): Offer[] {
    const { process } = party;
    if (process === null) return [];
    const offer = offerForegroundManager({
      startForeground: (instanceId, id, notification) => {
        announcingRefusal(this.#core, party, 'startForeground', () => checkPermission(party, process));
        this.#start(process, instanceId, id, notification);
      },
      stopForeground: (instanceId, mode) => this.#stop(process, instanceId, mode),
    });
    return [offer];
  }

  onEffect(effect: DaemonEffect): void {
    switch (effect.type) {
      case 'callback':
        this.#callbackSent(effect);
        break;
      case 'service-down':
        this.#untie(this.#ties.get(effect.component), 'service-ended');
        break;
      case 'instance-destroyed':
        this.#deadlines.destroyed(effect.instanceId);
        break;
      case 'process-died':
        this.#deadlines.processDied(effect.processId);
        for (const tie of [...this.#ties.values()]) if (tie.processId === effect.processId) this.#suspend(tie);
        break;
    }
  }

  /** A service that the shutdown stops has broken no promise. */
  onShutdown(): void {
    this.#isShuttingDown = true;
    this.#deadlines.forgiveAll();
  }

  #start(process: AppProcess, instanceId: number, id: number, notification: Notification): void {
    const { lifecycle } = this.#core;
    const service = lifecycle.serviceOf(process.id, instanceId);
    this.#deadlines.paid(process, instanceId, service !== undefined);
    if (service === undefined) return;
    const { component } = service;
    const owner = ownerOf(service);
    const before = this.#ties.get(component);
    const tie = { component, owner, id, key: keyOf(owner, null, id), notification, processId: process.id };
    this.#ties.set(component, { ...tie, isForeground: true });
    lifecycle.setForeground(component, true);
    if (before && before.id !== id) this.#shade.release(before.key, component, 'cancelled');
    // Whoever heard of that removal may have stopped the service.
    if (this.#ties.has(component)) this.#shade.post(owner, null, id, notification, component);
  }

  #stop(process: AppProcess, instanceId: number, mode: StopForegroundMode): void {
    const { lifecycle } = this.#core;
    const service = lifecycle.serviceOf(process.id, instanceId);
    const tie = service && this.#ties.get(service.component);
    if (!tie?.isForeground) return;
    tie.isForeground = false;
    lifecycle.setForeground(tie.component, false);
    if (mode === STOP_FOREGROUND_REMOVE) this.#untie(tie, 'cancelled');
    else if (mode === STOP_FOREGROUND_DETACH) this.#untie(tie, null);
    else this.#shade.release(tie.key, tie.component, null);
  }

  #callbackSent(effect: CallbackEffect<Intent>): void {
    const { call, component, processId, instanceId } = effect;
    const tie = this.#ties.get(component);
    if (call.name === 'onCreate' && tie && this.#core.lifecycle.serviceOf(processId, instanceId)) {
      tie.processId = processId;
      this.#shade.post(tie.owner, null, tie.id, tie.notification, component);
    } else if (call.name === 'onStartCommand' && call.intent !== null && !this.#isShuttingDown) {
      this.#deadlines.delivered(effect, call.intent, tie?.isForeground ?? false);
    }
  }

  /** The notification goes with the process, and comes back as it last was if the service does (F8). */
  #suspend(tie: Tie): void {
    tie.notification = this.#shade.find(tie.key)?.notification ?? tie.notification;
    if (tie.isForeground) this.#shade.release(tie.key, tie.component, 'service-ended');
    else this.#untie(tie, 'service-ended');
  }

  #untie(tie: Tie | undefined, reason: 'cancelled' | 'service-ended' | null): void {
    if (tie === undefined) return;
    this.#ties.delete(tie.component);
    this.#shade.release(tie.key, tie.component, reason);
  }
}

function checkPermission({ caller }: Party, { app, info }: AppProcess): void {
  if (holdsPermission(caller, PERMISSION)) return;
  const remedy =
    info.uid === app.uid
      ? `Ask for it in ${app.manifestFile}.`
      : 'An isolated process holds no permissions; remove isolatedProcess.';
  throw new SecurityException(`startForeground requires the permission ${PERMISSION}. ${remedy}`);
}
