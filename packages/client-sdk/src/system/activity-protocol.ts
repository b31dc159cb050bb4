import type { Intent } from '../content/intent.ts';
import { SystemInterface } from './system-interface.ts';

export interface ActivityManager {
  startActivity(
    intent: Intent,
  ): { readonly outcome: 'accepted' } | { readonly outcome: 'not-found'; readonly why: string };
  finishActivity(activityId: number): void;
}

export const IActivityManager = new SystemInterface<ActivityManager>('IActivityManager', {
  startActivity: 'call',
  finishActivity: 'call',
});
