import type { Intent } from '../content/intent.ts';
import { IActivityManager } from '../system/activity-protocol.ts';
import type { Awaitable } from '../util/thenable.ts';
import { Context, SCOPE } from './context.ts';

/** A component that a person is looking at. Its callbacks may be async, and run one at a time. */
export class Activity extends Context {
  onCreate(): Awaitable<void> {}
  onRestart(): Awaitable<void> {}
  onStart(): Awaitable<void> {}
  onResume(): Awaitable<void> {}
  onPause(): Awaitable<void> {}
  onStop(): Awaitable<void> {}
  onDestroy(): Awaitable<void> {}

  /** The intent that started this activity. */
  getIntent(): Intent {
    return this[SCOPE].intent as Intent;
  }

  async finish(): Promise<void> {
    const { system, instanceId } = this[SCOPE];
    await system.service(IActivityManager).finishActivity(instanceId);
  }
}
