import { Activity } from '../components/activity.ts';
import { SCOPE } from '../components/context.ts';
import type { Intent } from '../content/intent.ts';
import { ACTIVITY_PATHS, type ActivityState } from '../system/app-protocol.ts';
import { unawaited } from '../system/system-interface.ts';
import { type HostedApp, instantiate, Lane } from './hosted-app.ts';

interface Hosted {
  readonly lane: Lane;
  activity: Activity | null;
  state: ActivityState | 'new';
}

/** Creates this process's activities and takes them to the states that the daemon asks for. */
export class ActivityHost {
  readonly #app: HostedApp;
  readonly #hosted = new Map<number, Hosted>();

  constructor(app: HostedApp) {
    this.#app = app;
  }

  create(id: number, component: string, intent: Intent): void {
    const hosted: Hosted = { lane: new Lane(this.#app), activity: null, state: 'new' };
    this.#hosted.set(id, hosted);
    hosted.lane.run(async () => {
      hosted.activity = instantiate(this.#app, 'activity', Activity, { component, instanceId: id, intent });
    });
    this.move(id, 'resumed');
  }

  move(id: number, state: ActivityState): void {
    const hosted = this.#hosted.get(id);
    if (state === 'destroyed') this.#hosted.delete(id);
    hosted?.lane.run(async () => {
      for (const name of ACTIVITY_PATHS[hosted.state][state] ?? []) {
        await hosted.activity?.[name]();
        if (name === 'onDestroy') hosted.activity?.[SCOPE].end();
        unawaited(this.#app.manager.activityCallbackDone(id, name));
      }
      hosted.state = state;
    });
  }
}
