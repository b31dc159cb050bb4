import { Activity, MARK_FINISHING } from '../components/activity.ts';
import { SCOPE } from '../components/context.ts';
import { Bundle } from '../content/bundle.ts';
import type { Intent } from '../content/intent.ts';
import type { ActivityArgument, ActivityCallback } from '../system/app-protocol.ts';
import { type HostedApp, instantiate, Lane } from './hosted-app.ts';

interface Hosted {
  readonly lane: Lane;
  activity: Activity | null;
}

/** Creates this process's activities and runs their callbacks. The daemon decides which comes when. */
export class ActivityHost {
  readonly #app: HostedApp;
  readonly #hosted = new Map<number, Hosted>();

  constructor(app: HostedApp) {
    this.#app = app;
  }

  create(id: number, component: string, intent: Intent): void {
    const hosted: Hosted = { lane: new Lane(this.#app, component), activity: null };
    this.#hosted.set(id, hosted);
    hosted.lane.run(async () => {
      hosted.activity = instantiate(this.#app, 'activity', Activity, {
        component,
        instanceId: id,
        intent,
        lane: hosted.lane,
      });
      if (hosted.activity === null) this.#hosted.delete(id);
    });
  }

  enqueue(callback: ActivityCallback, argument: ActivityArgument): void {
    const { manager, system, crashes } = this.#app;
    const { activityId, name } = callback;
    const hosted = this.#hosted.get(activityId);
    if (name === 'onDestroy') this.#hosted.delete(activityId);
    hosted?.lane.run(async () => {
      if (hosted.activity === null) return;
      const saved = await run(hosted.activity, callback, argument);
      manager.activityCallbackDone(activityId, name, saved).catch((error: unknown) => {
        if (!system.daemon.closed) crashes.crash(error);
      });
    });
  }
}

/** Resolves to the state that the activity saved, if it was asked to. */
async function run(activity: Activity, callback: ActivityCallback, argument: ActivityArgument): Promise<Bundle | null> {
  const { name, isFinishing } = callback;
  if (isFinishing) activity[MARK_FINISHING]();
  if (name === 'onCreate') await activity.onCreate(argument as Bundle | null);
  else if (name === 'onNewIntent') await activity.onNewIntent(argument as Intent);
  else await activity[name]();

  if (name === 'onDestroy') activity[SCOPE].end();
  if (name !== 'onStop' || activity.isFinishing()) return null;
  const state = new Bundle();
  await activity.onSaveInstanceState(state);
  return state;
}
