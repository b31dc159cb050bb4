import type { IBinder } from '../binder/ibinder.ts';
import { Activity } from '../components/activity.ts';
import { SCOPE } from '../components/context.ts';
import type { Scope } from '../components/scope.ts';
import { badArgument } from '../content/checks.ts';
import { deferred } from '../util/deferred.ts';
import { IViewListener, IViewManager, MOST_VIEWS, type ViewInput } from './protocol.ts';
import { checkText, View } from './views.ts';

/** Beyond this, changes wait for the daemon and are merged. */
const MOST_UPDATES_IN_FLIGHT = 8;

const contents = new WeakMap<Activity, Content>();

/** Gives the activity a screen: a title, and views from top to bottom. A later call replaces it. */
export function setContentView(activity: Activity, title: string, views: readonly View[]): void {
  if (!(activity instanceof Activity)) throw badArgument('The activity', 'an Activity', activity);
  if (!Array.isArray(views) || views.length > MOST_VIEWS) {
    throw badArgument('The views', `an array of at most ${MOST_VIEWS}`, views);
  }
  for (const view of views) {
    if (!(view instanceof View)) throw badArgument('A view', 'a TextView, Button, EditText or RadioGroup', view);
  }
  const content = new Content(activity[SCOPE], checkText('The title', title), [...views]);
  contents.get(activity)?.close();
  contents.set(activity, content);
}

/** Keeps the daemon's copy of one screen up to date, and takes the person's input to its views. */
class Content {
  readonly #scope: Scope;
  readonly #title: string;
  readonly #views: readonly View[];
  readonly #listener: IBinder = IViewListener.stub({ deliver: (index, input) => this.#deliver(index, input) });
  readonly #disown: () => void;
  #isOpen = true;
  #isStale = true;
  #inFlight = 0;

  constructor(scope: Scope, title: string, views: readonly View[]) {
    this.#scope = scope;
    this.#title = title;
    this.#views = views;
    this.#disown = scope.own(() => this.close());
    for (const view of views) view.watch(() => this.#invalidate());
    this.#publish();
  }

  close(): void {
    this.#isOpen = false;
    this.#disown();
  }

  #invalidate(): void {
    if (!this.#isStale) queueMicrotask(() => this.#inFlight < MOST_UPDATES_IN_FLIGHT && this.#publish());
    this.#isStale = true;
  }

  #publish(): void {
    if (!this.#isStale || !this.#isOpen) return;
    const { system, instanceId } = this.#scope;
    const views = this.#views.map((view) => view.state);
    const onAnswer = (): void => {
      this.#inFlight--;
      this.#publish();
    };
    this.#isStale = false;
    this.#inFlight++;
    // It fails only when the daemon has gone, and the process with it.
    system.service(IViewManager).show(instanceId, this.#listener, this.#title, views).then(onAnswer, onAnswer);
  }

  #deliver(index: number, input: ViewInput): Promise<void> {
    const delivered = deferred<void>();
    this.#scope.lane?.run(async () => {
      if (this.#isOpen) await this.#views[index]?.receive(input);
      this.#publish();
      delivered.resolve();
    });
    return delivered.promise;
  }
}
