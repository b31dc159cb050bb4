import type { Bundle } from '../content/bundle.ts';
import { ComponentName } from '../content/component-name.ts';
import { checkIntent, Intent } from '../content/intent.ts';
import { ActivityNotFoundException } from '../errors/exceptions.ts';
import { IActivityManager } from '../system/activity-protocol.ts';
import type { Awaitable } from '../util/thenable.ts';
import { Context, SCOPE } from './context.ts';

/** @internal Notes that the daemon is ending the activity for good. */
export const MARK_FINISHING: unique symbol = Symbol('markFinishing');

/** A component that a person is looking at. Its callbacks may be async, and run one at a time. */
export class Activity extends Context {
  static readonly RESULT_OK = -1;
  static readonly RESULT_CANCELED = 0;
  static readonly RESULT_FIRST_USER = 1;

  #intent: Intent | null = null;
  #isFinishing = false;

  /** `savedInstanceState` is null, unless this replaces an instance whose process died while it was stopped. */
  onCreate(_savedInstanceState: Bundle | null): Awaitable<void> {}
  onRestart(): Awaitable<void> {}
  onStart(): Awaitable<void> {}
  /** A start has reached this instance in place of a new one. `getIntent` stays the same until `setIntent`. */
  onNewIntent(_intent: Intent): Awaitable<void> {}
  onResume(): Awaitable<void> {}
  onPause(): Awaitable<void> {}
  onStop(): Awaitable<void> {}
  /** Follows `onStop`, unless the activity is finishing. The daemon keeps what is put in `outState`. */
  onSaveInstanceState(_outState: Bundle): Awaitable<void> {}
  onDestroy(): Awaitable<void> {}

  /** The intent that started this activity. */
  getIntent(): Intent {
    return this.#intent ?? (this[SCOPE].intent as Intent);
  }

  setIntent(intent: Intent): void {
    this.#intent = checkIntent(intent);
  }

  getComponentName(): ComponentName {
    return ComponentName.unflattenFromString(this[SCOPE].component as string) as ComponentName;
  }

  isFinishing(): boolean {
    return this.#isFinishing;
  }

  /** Takes it off the back stack. Resolves without waiting for its callbacks. */
  async finish(): Promise<void> {
    const { system, instanceId } = this[SCOPE];
    this.#isFinishing = true;
    await system.service(IActivityManager).finishActivity(instanceId);
  }

  /** An intent for the manifest's `parentActivityName`, or null. */
  async getParentActivityIntent(): Promise<Intent | null> {
    return (await parentsOf(this, new Intent().setComponent(this.getComponentName()))).at(-1) ?? null;
  }

  /** Goes to the parent activity, as Up does. Resolves to false, and stays, if there is none. */
  async navigateUp(): Promise<boolean> {
    const { system, instanceId } = this[SCOPE];
    return system.service(IActivityManager).navigateUp(instanceId);
  }

  /** @internal */
  [MARK_FINISHING](): void {
    this.#isFinishing = true;
  }
}

/** @internal Intents for the ancestors of the intent's activity, the furthest first. */
export async function parentsOf(context: Context, intent: Intent): Promise<Intent[]> {
  const result = await context[SCOPE].system.service(IActivityManager).getParents(intent);
  if (result.outcome === 'not-found') throw new ActivityNotFoundException(result.why);
  return result.parents;
}
