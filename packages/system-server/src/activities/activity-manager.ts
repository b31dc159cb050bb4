import { ActivityNotFoundException, type Bundle, IllegalStateException, Intent } from '@nodebinder/client-sdk';
import {
  type ActivityCallbackName,
  type ActivityManager,
  type ActivityResult,
  IActivityManager,
  raceOptions,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { DEFAULT_LIMITS } from '../lifecycle/index.ts';
import type { Component } from '../packages/component.ts';
import type { Party, Requester } from '../parties/party.ts';
import { checkedInterface, idSchema, intentSchema, type Offer } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';
import type { ActivityControl, ActivityDump } from './activity-control.ts';
import { ActivityDriver } from './activity-driver.ts';
import type { ActivityRecord, Launch } from './activity-record.ts';
import { BackStack } from './back-stack.ts';
import { ancestorsOf, launcherOf } from './relatives.ts';

const MAX_ACTIVITIES_OF_AN_APP = 1000;
/** An activity that is lost this often within `restart.resetAfterMs` cannot be started by another activity. */
const MAX_LOSSES = 3;
/** Activities that start each other for ever never come to rest, and must not keep a button's promise waiting. */
const LONGEST_WAIT_MS = 60_000;

const offerActivityManager = checkedInterface(IActivityManager, {
  startActivities: z.tuple([idSchema], intentSchema),
  finishActivity: z.tuple([idSchema]),
  navigateUp: z.tuple([idSchema]),
  getParents: z.tuple([intentSchema]),
});

/** Takes the requests of apps, and of the person at the buttons, to the back stack. */
export class ActivityManagerService implements SystemService {
  readonly #core: Core;
  readonly #stack = new BackStack();
  readonly #driver: ActivityDriver;
  /** When each was last lost, oldest first. */
  readonly #losses = new WeakMap<Component<'activity'>, number[]>();

  readonly control: ActivityControl = {
    list: () => this.dump(),
    top: () => (this.#stack.top === null ? null : (this.dump().at(-1) ?? null)),
    launchable: () =>
      this.#core.packages.apps().flatMap(({ packageName }) => {
        const launcher = launcherOf(this.#core.packages, packageName);
        return launcher === null ? [] : { packageName, component: launcher.component.name.flattenToString() };
      }),
    launch: (packageName) => this.#press(() => this.#launch(packageName)),
    back: () => this.#press(() => this.#finish(this.#stack.top)),
    up: () => this.#press(() => this.#navigateUp(this.#stack.top)),
    home: () => this.#press(() => this.#stack.goHome()),
  };

  constructor(core: Core) {
    this.#core = core;
    this.#driver = new ActivityDriver(core, this.#stack, ({ component }) => {
      this.#losses.set(component, [...(this.#losses.get(component) ?? []), performance.now()].slice(-MAX_LOSSES));
    });
  }

  offersFor(party: Party): Offer[] {
    const offer = offerActivityManager({
      startActivities: (sourceId, ...intents) => this.start(party, intents, this.#find(party.process, sourceId)),
      finishActivity: (id) => void this.#finish(this.#find(party.process, id)),
      navigateUp: (id) => this.#navigateUp(this.#find(party.process, id)),
      getParents: (intent) => this.#getParents(party, intent),
    });
    return [offer];
  }

  onEffect(effect: DaemonEffect): void {
    if (effect.type === 'hold-ready' || effect.type === 'hold-lost') this.#driver.onHoldEffect(effect);
  }

  /** An update closes the app's activities, as the new code may not know them or their saved state. */
  onInstalled(): void {
    for (const record of this.#stack.records.values()) {
      const { app } = record.component;
      if (this.#core.packages.app(app.packageName) !== app) this.#driver.remove(record);
    }
  }

  onForceStop(packageName: string): void {
    for (const record of this.#recordsOf(packageName)) this.#driver.remove(record);
  }

  onShutdown(): Promise<void> {
    for (const record of this.#stack.list()) this.#stack.finish(record);
    return this.#driver.update();
  }

  /** Starts none unless all of them resolve and are permitted. */
  start(requester: Requester, intents: readonly Intent[], source: ActivityRecord | null = null): ActivityResult {
    const launches: Launch[] = [];
    this.#core.checkOpen();
    for (const intent of intents) {
      const component = this.#resolve(requester, intent);
      if (component === null) return this.#notFound(intent);
      if (source !== null) this.#refuseCrashLoop(component);
      launches.push({ component, intent });
    }
    this.#checkRoom(launches);
    this.#driver.update();
    this.#stack.start(launches, source);
    return { outcome: 'accepted' };
  }

  callbackDone(process: AppProcess, id: number, callback: ActivityCallbackName, savedState: Bundle | null): void {
    const record = this.#find(process, id);
    if (record !== null) this.#driver.callbackDone(record, callback, savedState);
  }

  cannotCreate(process: AppProcess, id: number, message: string): void {
    const record = this.#find(process, id);
    if (record !== null) this.#driver.lose(record, { reason: 'launch-failure', message });
  }

  dump(): ActivityDump[] {
    return this.#driver.dump();
  }

  runsIn(process: AppProcess, id: number): boolean {
    return this.#find(process, id) !== null;
  }

  /** Resolves when no callback is running or due. */
  whenAtRest(): Promise<void> {
    return raceOptions(this.#driver.update(), { timeout: LONGEST_WAIT_MS }).catch(() => {});
  }

  async #press<T>(change: () => T): Promise<T> {
    this.#core.checkOpen();
    const result = change();
    await this.whenAtRest();
    return result;
  }

  #launch(packageName: string): void {
    const { packages } = this.#core;
    const { manifestFile } = packages.requireApp(packageName);
    const task = this.#stack.taskOf(packageName);
    const launcher = launcherOf(packages, packageName);
    if (task === undefined && launcher === null) {
      throw new ActivityNotFoundException(
        `${packageName} has no launcher activity. In ${manifestFile}, give one a filter with the action ` +
          `${Intent.ACTION_MAIN} and the category ${Intent.CATEGORY_LAUNCHER}.`,
      );
    }
    this.#stack.goHome();
    if (task !== undefined) this.#stack.bringToFront(task);
    else this.#stack.start([launcher as Launch], null);
  }

  #finish(record: ActivityRecord | null): boolean {
    if (record === null) return false;
    this.#stack.finish(record);
    this.#driver.update();
    return true;
  }

  /** Returns to the parent if it lies below. Otherwise the app's task is replaced by the line of ancestors. */
  #navigateUp(record: ActivityRecord | null): boolean {
    if (record === null || record.isFinishing) return false;
    const ancestors = ancestorsOf(this.#core.packages, record.component);
    const parent = ancestors.at(-1)?.component;
    if (parent === undefined) return false;
    const { task } = record;
    const below = task.records.slice(0, task.records.indexOf(record));
    const index = below.findLastIndex(({ component }) => component === parent);
    if (index >= 0) {
      this.#stack.finishFrom(task, index + 1);
    } else {
      this.#stack.finish(record);
      ancestors[0]?.intent.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TASK);
      this.#stack.start(ancestors, null);
    }
    this.#driver.update();
    return true;
  }

  #getParents(party: Party, intent: Intent): ReturnType<ActivityManager['getParents']> {
    const component = this.#resolve(party, intent);
    if (component === null) return this.#notFound(intent);
    return { outcome: 'accepted', parents: ancestorsOf(this.#core.packages, component).map((each) => each.intent) };
  }

  #resolve(requester: Requester, intent: Intent): Component<'activity'> | null {
    const core = this.#core;
    return announcingRefusal(core, requester, 'startActivity', () =>
      core.packages.resolveActivity(intent, requester.caller),
    );
  }

  #notFound(intent: Intent): { outcome: 'not-found'; why: string } {
    return { outcome: 'not-found', why: this.#core.packages.explainNoMatch('activity', intent) };
  }

  /** The activity below a crashed one comes back, and may start it again without anybody asking. */
  #refuseCrashLoop(component: Component<'activity'>): void {
    const resetAfterMs = this.#core.settings.restart?.resetAfterMs ?? DEFAULT_LIMITS.restart.resetAfterMs;
    const oldest = this.#losses.get(component)?.at(-MAX_LOSSES);
    if (oldest === undefined || performance.now() - oldest > resetAfterMs) return;
    throw new IllegalStateException(
      `${component.name.flattenToString()} has died ${MAX_LOSSES} times within ${resetAfterMs} ms, so for now no ` +
        'activity can start it. The log says why it died.',
    );
  }

  #checkRoom(launches: readonly Launch[]): void {
    for (const packageName of new Set(launches.map(({ component }) => component.app.packageName))) {
      if (this.#recordsOf(packageName).length + launches.length <= MAX_ACTIVITIES_OF_AN_APP) continue;
      throw new IllegalStateException(
        `${packageName} may have ${MAX_ACTIVITIES_OF_AN_APP} activities at a time. Finish some first.`,
      );
    }
  }

  #recordsOf(packageName: string): ActivityRecord[] {
    return [...this.#stack.records.values()].filter(({ component }) => component.app.packageName === packageName);
  }

  /** An app can name only the activities that run in its own process. */
  #find(process: AppProcess | null, id: number): ActivityRecord | null {
    const record = this.#stack.records.get(id);
    return process !== null && record?.process === process ? record : null;
  }
}
