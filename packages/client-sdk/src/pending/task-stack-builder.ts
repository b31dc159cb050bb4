import { Activity, parentsOf } from '../components/activity.ts';
import { type Context, checkContext } from '../components/context.ts';
import { type ComponentClass, ComponentName } from '../content/component-name.ts';
import { checkIntent, Intent } from '../content/intent.ts';
import { IllegalStateException } from '../errors/exceptions.ts';
import { PendingIntent } from './pending-intent.ts';

const FRESH_TASK = Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TASK | Intent.FLAG_ACTIVITY_TASK_ON_HOME;

/** Builds a whole task, so that Back from an activity that a notification opened leads through its parents. */
export class TaskStackBuilder {
  readonly #context: Context;
  /** Only the daemon knows the manifests, so parents are looked up when the intents are needed. */
  readonly #parts: (() => Promise<Intent[]>)[] = [];

  private constructor(context: Context) {
    this.#context = context;
  }

  static create(context: Context): TaskStackBuilder {
    return new TaskStackBuilder(checkContext(context));
  }

  addNextIntent(intent: Intent): this {
    checkIntent(intent);
    this.#parts.push(async () => [intent.clone()]);
    return this;
  }

  addNextIntentWithParentStack(intent: Intent): this {
    return this.#addParentsOf(checkIntent(intent)).addNextIntent(intent);
  }

  /** Adds the activity's ancestors by `parentActivityName`, and not the activity itself. */
  addParentStack(activity: Activity | ComponentClass | ComponentName): this {
    const source = activity instanceof Activity ? activity.getComponentName() : activity;
    const name = source instanceof ComponentName ? source : new ComponentName(this.#context, source);
    return this.#addParentsOf(new Intent().setComponent(name));
  }

  /** From the bottom of the task to its top. The first has the flags that replace the app's task. */
  async getIntents(): Promise<Intent[]> {
    const intents = (await Promise.all(this.#parts.map((part) => part()))).flat();
    intents[0]?.addFlags(FRESH_TASK);
    return intents;
  }

  async getPendingIntent(requestCode: number, flags = 0): Promise<PendingIntent | null> {
    return PendingIntent.getActivities(this.#context, requestCode, await this.#someIntents(), flags);
  }

  async startActivities(): Promise<void> {
    await this.#context.startActivities(await this.#someIntents());
  }

  #addParentsOf(intent: Intent): this {
    const address = intent.cloneFilter();
    this.#parts.push(() => parentsOf(this.#context, address));
    return this;
  }

  async #someIntents(): Promise<Intent[]> {
    const intents = await this.getIntents();
    if (intents.length > 0) return intents;
    throw new IllegalStateException('This TaskStackBuilder has no intents. Call addNextIntent first.');
  }
}
