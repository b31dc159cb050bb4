import { IllegalStateException, type Intent } from '@nodebinder/client-sdk';
import {
  ACTIVITY_PATHS,
  type ActivityCallbackName,
  type ActivityManager,
  type ActivityState,
  deferred,
  IActivityManager,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { Component } from '../packages/component.ts';
import type { Party, Requester } from '../parties/party.ts';
import { checkedInterface, idSchema, intentSchema, type Offer } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { watchCallback } from '../processes/not-responding.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';

const MAX_ACTIVITIES = 1000;

const offerActivityManager = checkedInterface(IActivityManager, {
  startActivity: z.tuple([intentSchema]),
  finishActivity: z.tuple([idSchema]),
});

export interface ActivityDump {
  readonly component: string;
  readonly state: 'launching' | 'resumed' | 'stopped';
  readonly pid: number | null;
}

class ActivityRecord {
  readonly id: number;
  readonly component: Component<'activity'>;
  readonly intent: Intent;
  readonly ended = deferred();
  /** What it was last told to become. */
  state: ActivityState = 'resumed';
  /** Null until its process has attached. */
  process: AppProcess | null = null;
  /** The callbacks that it has yet to return from. The first is being timed. */
  readonly due: ActivityCallbackName[] = [];
  stopWatching: (() => void) | undefined;

  constructor(id: number, component: Component<'activity'>, intent: Intent) {
    this.id = id;
    this.component = component;
    this.intent = intent;
  }

  /** Its hold on its process, in the lifecycle machine. */
  get hold(): string {
    return `activity ${this.id}`;
  }
}

/** The back stack. Its top activity is resumed, and the others are stopped. */
export class ActivityStack implements SystemService {
  readonly #core: Core;
  /** Oldest first, by hold. A finished activity stays until its onDestroy has returned. */
  readonly #records = new Map<string, ActivityRecord>();
  #lastId = 0;

  constructor(core: Core) {
    this.#core = core;
  }

  offersFor(party: Party): Offer[] {
    const offer = offerActivityManager({
      startActivity: (intent) => this.start(party, intent),
      finishActivity: (id) => this.#finish(this.#find(party.process, id)),
    });
    return [offer];
  }

  onEffect(effect: DaemonEffect): void {
    const record = 'name' in effect ? this.#records.get(effect.name) : undefined;
    if (record === undefined) return;
    if (effect.type === 'hold-ready') this.#create(record, effect.processId);
    else this.#remove(record);
  }

  async onShutdown(): Promise<void> {
    const records = [...this.#records.values()].reverse();
    for (const record of records) this.#move(record, 'destroyed');
    await Promise.all(records.map(({ ended }) => ended.promise));
  }

  callbackDone(process: AppProcess, id: number, callback: ActivityCallbackName): void {
    const record = this.#find(process, id);
    if (record === undefined) return;
    const component = record.component.name.flattenToString();
    this.#core.announce('activity-callback', { component, callback, process: process.info });
    record.due.shift();
    this.#watch(record);
    if (callback === 'onDestroy') this.#remove(record);
  }

  cannotCreate(process: AppProcess, id: number, message: string): void {
    const record = this.#find(process, id);
    if (record === undefined) return;
    this.#core.log.error('Activities', `Could not start ${record.component.name.flattenToString()}: ${message}`);
    this.#move(record, 'destroyed');
    this.#remove(record);
  }

  dump(): ActivityDump[] {
    return this.#stack().map(({ component, process, state }) => ({
      component: component.name.flattenToString(),
      state: process === null ? 'launching' : (state as 'resumed' | 'stopped'),
      pid: process?.info.pid ?? null,
    }));
  }

  start(party: Requester, intent: Intent): ReturnType<ActivityManager['startActivity']> {
    const core = this.#core;
    core.checkOpen();
    const component = announcingRefusal(core, party, 'startActivity', () =>
      core.packages.resolveActivity(intent, party.caller),
    );
    if (component === null) return { outcome: 'not-found', why: core.packages.explainNoMatch('activity', intent) };
    if (this.#records.size >= MAX_ACTIVITIES) {
      throw new IllegalStateException(`There are already ${MAX_ACTIVITIES} activities. Finish some first.`);
    }
    const record = new ActivityRecord(++this.#lastId, component, intent);
    this.#records.set(record.hold, record);
    this.#rank(record);
    this.#resumeTop();
    return { outcome: 'accepted' };
  }

  #finish(record: ActivityRecord | undefined): void {
    if (record === undefined) return;
    this.#move(record, 'destroyed');
    this.#resumeTop();
  }

  #create(record: ActivityRecord, processId: number): void {
    const { id, component, intent, state } = record;
    record.process = this.#core.processes.find(processId) ?? null;
    record.process?.send((thread) => thread.createActivity(id, component.name.flattenToString(), intent));
    this.#expect(record, 'new', 'resumed');
    if (state === 'resumed') return;
    record.process?.send((thread) => thread.moveActivity(id, state));
    this.#expect(record, 'resumed', state);
  }

  #expect(record: ActivityRecord, from: ActivityState | 'new', to: ActivityState): void {
    if (record.process === null) return;
    const wasIdle = record.due.length === 0;
    record.due.push(...(ACTIVITY_PATHS[from][to] ?? []));
    if (wasIdle) this.#watch(record);
  }

  #watch(record: ActivityRecord): void {
    const { process, component, due } = record;
    record.stopWatching?.();
    if (process === null || due[0] === undefined) return;
    record.stopWatching = watchCallback(this.#core, process, component.name.flattenToString(), due[0]);
  }

  #remove(record: ActivityRecord): void {
    record.stopWatching?.();
    this.#records.delete(record.hold);
    this.#core.lifecycle.release(record.hold);
    record.ended.resolve();
    // Its whole process may have died, and its neighbours' turn to be removed may be next.
    queueMicrotask(() => this.#resumeTop());
  }

  #resumeTop(): void {
    const stack = this.#stack();
    for (const record of stack) this.#move(record, record === stack.at(-1) ? 'resumed' : 'stopped');
  }

  #move(record: ActivityRecord, state: ActivityState): void {
    if (record.state === state || record.state === 'destroyed') return;
    this.#expect(record, record.state, state);
    record.state = state;
    record.process?.send((thread) => thread.moveActivity(record.id, state));
    if (state !== 'destroyed') this.#rank(record);
    else if (record.process === null) this.#remove(record);
  }

  #rank({ hold, component: { app, processName }, state }: ActivityRecord): void {
    const process = { packageName: app.packageName, processName };
    this.#core.lifecycle.hold(hold, process, state === 'resumed' ? 'foreground' : 'cached');
  }

  #stack(): ActivityRecord[] {
    return [...this.#records.values()].filter(({ state }) => state !== 'destroyed');
  }

  #find(process: AppProcess | null, id: number): ActivityRecord | undefined {
    return [...this.#records.values()].find((record) => record.id === id && process && record.process === process);
  }
}
