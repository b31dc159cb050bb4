import type { Intent } from '../content/intent.ts';
import { SystemInterface } from './system-interface.ts';

/** `why` says that an intent matched no activity. Nothing was done then. */
export type ActivityResult<Found = object> =
  ({ readonly outcome: 'accepted' } & Found) | { readonly outcome: 'not-found'; readonly why: string };

export interface ActivityManager {
  /** `sourceId` is the activity that asks, or 0. The last intent ends on top. */
  startActivities(sourceId: number, ...intents: Intent[]): ActivityResult;
  finishActivity(activityId: number): void;
  /** False if it has no parent. */
  navigateUp(activityId: number): boolean;
  /** Intents for the activity's ancestors, the furthest first. */
  getParents(intent: Intent): ActivityResult<{ readonly parents: Intent[] }>;
}

export const IActivityManager = new SystemInterface<ActivityManager>('IActivityManager', {
  startActivities: 'call',
  finishActivity: 'call',
  navigateUp: 'call',
  getParents: 'call',
});
