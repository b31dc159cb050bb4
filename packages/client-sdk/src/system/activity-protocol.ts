import type { Intent } from '../content/intent.ts';
import { SystemInterface } from './system-interface.ts';

export interface ActivityManager {
  /** Returns false if no activity matches. */
  startActivity(intent: Intent): boolean;
  finishActivity(activityId: number): void;
}

export const IActivityManager = new SystemInterface<ActivityManager>('IActivityManager', {
  startActivity: 'call',
  finishActivity: 'call',
});
