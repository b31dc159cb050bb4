import type { Bundle } from '@nodebinder/client-sdk';
import { type ActivityCallbackName, type Deferred, deferred } from '@nodebinder/client-sdk/internal';
import type { Death, HoldEffect } from '../lifecycle/index.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { watchCallback } from '../processes/not-responding.ts';
import type { Core } from '../server/core.ts';
import type { ActivityDump } from './activity-control.ts';
import { type ActivityRecord, nextCallback } from './activity-record.ts';
import type { BackStack } from './back-stack.ts';

/** Makes the apps follow the back stack, one callback at a time for each activity. */
export class ActivityDriver {
  readonly #core: Core;
  readonly #stack: BackStack;
  readonly #onLost: (record: ActivityRecord) => void;
  /** The records that hold a process, by the name of the hold. */
  readonly #holders = new Map<string, ActivityRecord>();
  /** Null while everything is where the stack wants it. */
  #unrest: Deferred<void> | null = null;
  #isScheduled = false;
  #announced = '[]';

  constructor(core: Core, stack: BackStack, onLost: (record: ActivityRecord) => void) {
    this.#core = core;
    this.#stack = stack;
    this.#onLost = onLost;
  }

  /**
   * Follows every change. It acts in a microtask, so that it sees all the records that one death takes. Resolves
   * when no callback is running or due.
   */
  update(): Promise<void> {
    if (!this.#isScheduled) queueMicrotask(() => this.#advance());
    this.#isScheduled = true;
    this.#unrest ??= deferred();
    return this.#unrest.promise;
  }

  onHoldEffect(effect: HoldEffect): void {
    const record = this.#holders.get(effect.name);
    if (record === undefined) return;
    if (effect.type === 'hold-ready') {
      record.process = this.#core.processes.find(effect.processId) ?? null;
    } else if (record.last === 'onStop' || record.isFinishing) {
      this.#release(record);
    } else {
      this.lose(record, effect.death);
    }
    this.update();
  }

  callbackDone(record: ActivityRecord, callback: ActivityCallbackName, savedState: Bundle | null): void {
    const { id: activityId, name: component, process } = record;
    if (record.running !== callback || process === null) return;
    record.stopWatching?.();
    record.running = null;
    record.last = callback;
    if (callback === 'onStop') record.savedState = savedState;
    if (callback === 'onDestroy') this.remove(record);
    this.update();
    this.#core.announce('activity-callback', { activityId, component, callback, process: process.info });
  }

  /** It is not brought back: it has saved no state, and may well be what the process died of. */
  lose(record: ActivityRecord, death: Death): void {
    this.remove(record);
    this.#onLost(record);
    this.#core.announce('activity-lost', { activityId: record.id, component: record.name, death });
  }

  /** With no further callback. */
  remove(record: ActivityRecord): void {
    this.#stack.finish(record);
    this.#stack.records.delete(record.id);
    this.#release(record);
    this.update();
  }

  dump(): ActivityDump[] {
    const { top } = this.#stack;
    return this.#stack.list().map((record) => ({
      activityId: record.id,
      component: record.name,
      task: record.task.packageName,
      state: stateOf(record, record === top),
      pid: record.process?.info.pid ?? null,
    }));
  }

  #advance(): void {
    const { top, records } = this.#stack;
    for (const record of records.values()) this.#holdProcess(record, record === top);
    // What the holds have just caused is seen below, and needs no round of its own.
    this.#isScheduled = false;
    if (top !== this.#stack.top) return void this.update();

    const all = [...records.values()];
    const isStageFree = !all.some((record) => record.isActive);
    const isTopShown = top === null || top.isResumed;
    for (const record of all) {
      const callback = record.running ? null : nextCallback(record, { isTop: record === top, isStageFree, isTopShown });
      if (callback !== null) this.#run(record, callback);
    }
    if (isTopShown && all.every(({ running }) => running === null)) {
      this.#unrest?.resolve();
      this.#unrest = null;
    }
    this.#announceChange();
  }

  #holdProcess(record: ActivityRecord, isTop: boolean): void {
    if (isTop || record.hasInstance) {
      const { app, processName } = record.component;
      const isAtRest = record.last === 'onStop' && !record.isFinishing;
      const rank = isTop ? 'foreground' : isAtRest ? 'cached' : 'visible';
      this.#holders.set(record.hold, record);
      this.#core.lifecycle.hold(record.hold, { packageName: app.packageName, processName }, rank);
    } else if (record.isFinishing) {
      this.remove(record);
    } else {
      this.#release(record);
    }
  }

  #release(record: ActivityRecord): void {
    record.loseInstance();
    if (this.#holders.delete(record.hold)) this.#core.lifecycle.release(record.hold);
  }

  #run(record: ActivityRecord, name: ActivityCallbackName): void {
    const { id: activityId, name: component, intent, isFinishing } = record;
    const process = record.process as AppProcess;
    const argument =
      name === 'onCreate' ? record.savedState : name === 'onNewIntent' ? record.newIntents.shift() : null;
    record.running = name;
    record.stopWatching = watchCallback(this.#core, process, component, name);
    if (name === 'onCreate') process.send((thread) => thread.createActivity(activityId, component, intent));
    process.send((thread) => thread.runActivityCallback({ activityId, name, isFinishing }, argument ?? null));
  }

  #announceChange(): void {
    const activities = this.dump();
    const summary = JSON.stringify(activities);
    if (summary === this.#announced) return;
    this.#announced = summary;
    this.#core.announce('activities-changed', { activities });
  }
}

function stateOf({ last, hasInstance }: ActivityRecord, isTop: boolean): ActivityDump['state'] {
  if (last === 'onResume') return 'resumed';
  if (last === 'onPause') return 'paused';
  if (last === 'onStop') return 'stopped';
  return isTop || hasInstance ? 'launching' : 'not-running';
}
