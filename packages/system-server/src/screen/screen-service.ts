import {
  type IBinder,
  IllegalArgumentException,
  IllegalStateException,
  NoSuchElementException,
  QueueFullException,
} from '@nodebinder/client-sdk';
import {
  describe,
  IViewListener,
  IViewManager,
  LONGEST_TEXT,
  MOST_OPTIONS,
  MOST_VIEWS,
  type ViewInput,
  type ViewState,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { ActivityManagerService } from '../activities/activity-manager.ts';
import { plainText } from '../notifications/plain-text.ts';
import type { Party } from '../parties/party.ts';
import { binderSchema, checkedInterface, idSchema, type Offer } from '../parties/requests.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { watchCallback } from '../processes/not-responding.ts';
import type { Core, SystemService } from '../server/core.ts';
import type { Screen, ScreenControl, ViewInfo } from './screen-control.ts';

const MOST_WAITING_INPUTS = 1000;

const text = z
  .string()
  .max(LONGEST_TEXT)
  .transform((value) => plainText(value));

const viewSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('text'), text }),
  z.strictObject({ type: z.literal('button'), label: text, enabled: z.boolean() }),
  z.strictObject({ type: z.literal('input'), label: text, text }),
  z.strictObject({
    type: z.literal('radio-group'),
    label: text,
    options: z.array(text).max(MOST_OPTIONS),
    checked: text,
  }),
]);

const offerViewManager = checkedInterface(IViewManager, {
  show: z.tuple([idSchema, binderSchema, text, z.array(viewSchema).max(MOST_VIEWS)]),
});

type Control = Exclude<ViewInfo, { type: 'text' }>;

/** The screen of one activity's instance. */
interface Content {
  readonly process: AppProcess;
  readonly listener: IBinder;
  readonly firstViewId: number;
  title: string;
  views: ViewInfo[];
  waitingInputs: number;
}

/** Holds what each activity shows, and takes the person's input to the top one. */
export class ScreenService implements SystemService {
  readonly #core: Core;
  readonly #activities: ActivityManagerService;
  /** By activity id. */
  readonly #contents = new Map<number, Content>();
  #nextViewId = 1;
  #announced = 'null';

  readonly control: ScreenControl = {
    read: () => this.#read(),
    press: (view) =>
      this.#deliver('button', view, ({ label, enabled }) => {
        if (enabled) return null;
        throw new IllegalStateException(`The button "${label}" is disabled.`);
      }),
    type: (view, typed) =>
      this.#deliver('input', view, () => {
        if (typeof typed === 'string' && typed.length <= LONGEST_TEXT) return typed;
        const expected = `a string of at most ${LONGEST_TEXT} characters`;
        throw new IllegalArgumentException(`The text must be ${expected}, not ${describe(typed)}.`);
      }),
    choose: (view, option) =>
      this.#deliver('radio-group', view, ({ label, options }) => {
        if (options.includes(option)) return options.indexOf(option);
        throw new NoSuchElementException(`"${label}" has no option ${named(option)}. It has ${quoted(options)}.`);
      }),
  };

  constructor(core: Core, activities: ActivityManagerService) {
    this.#core = core;
    this.#activities = activities;
  }

  offersFor({ process }: Party): Offer[] {
    return process === null ? [] : [offerViewManager({ show: (...screen) => this.#show(process, ...screen) })];
  }

  /** A screen goes with its activity's instance. */
  onActivitiesChanged(): void {
    const pids = new Map(this.#activities.dump().map(({ activityId, pid }) => [activityId, pid]));
    for (const [activityId, { process }] of this.#contents) {
      if (pids.get(activityId) !== process.info.pid) this.#contents.delete(activityId);
    }
    this.#announceChange();
  }

  counts(): Record<string, number> {
    return { screens: this.#contents.size };
  }

  #show(process: AppProcess, activityId: number, listener: IBinder, title: string, views: ViewState[]): void {
    let content = this.#contents.get(activityId);
    if (content?.listener !== listener || content.process !== process) {
      if (!this.#activities.runsIn(process, activityId)) return;
      content = { process, listener, firstViewId: this.#nextViewId, title, views: [], waitingInputs: 0 };
      this.#nextViewId += MOST_VIEWS;
      this.#contents.set(activityId, content);
    }
    const { firstViewId } = content;
    content.title = title;
    content.views = views.map((view, index) => ({ id: firstViewId + index, ...view }));
    this.#announceChange();
  }

  #read(): Screen | null {
    const top = this.#activities.control.top();
    if (top === null) return null;
    const { activityId, component, state } = top;
    const { title = null, views = [] } = this.#contents.get(activityId) ?? {};
    // So no handler can run before the onStart and onResume that it may rely on.
    return { activityId, component, title, views: state === 'resumed' ? structuredClone(views) : [] };
  }

  #announceChange(): void {
    const screen = this.#read();
    const summary = JSON.stringify(screen);
    if (summary === this.#announced) return;
    this.#announced = summary;
    this.#core.announce('screen-changed', { screen });
  }

  async #deliver<Type extends Control['type']>(
    type: Type,
    name: string | number,
    inputFor: (view: Extract<Control, { type: Type }>) => ViewInput,
  ): Promise<void> {
    this.#core.checkOpen();
    const screen = this.#read();
    if (screen === null) throw new IllegalStateException('No activity is showing. Launch an app first.');
    const view = findView(screen, type, name);
    const input = inputFor(view);
    const content = this.#contents.get(screen.activityId) as Content;
    if (content.waitingInputs >= MOST_WAITING_INPUTS) {
      throw new QueueFullException(`${screen.component} has ${MOST_WAITING_INPUTS} inputs waiting. Let it catch up.`);
    }
    const stopWatching = watchCallback(this.#core, content.process, screen.component, `Input to "${view.label}"`);
    content.waitingInputs++;
    try {
      await IViewListener.asInterface(content.listener).deliver(view.id - content.firstViewId, input);
    } finally {
      content.waitingInputs--;
      stopWatching();
    }
    await this.#activities.whenAtRest();
  }
}

function findView<Type extends Control['type']>(
  { component, views }: Screen,
  type: Type,
  name: string | number,
): Extract<Control, { type: Type }> {
  const ofType = views.filter((view): view is Extract<Control, { type: Type }> => view.type === type);
  const [view, twin] = ofType.filter(({ id, label }) => id === name || label === name);
  if (twin !== undefined) {
    throw new IllegalArgumentException(`${component} has more than one ${type} ${named(name)}. Give the view's id.`);
  }
  if (view !== undefined) return view;
  const labels = quoted(ofType.map(({ label }) => label)) || 'none';
  throw new NoSuchElementException(`${component} shows no ${type} ${named(name)}. It has ${labels}.`);
}

function quoted(names: readonly string[]): string {
  return names.map(named).join(', ');
}

function named(name: unknown): string {
  return typeof name === 'string' ? JSON.stringify(name) : describe(name);
}
