import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import { JobScheduler } from '../jobs/job-scheduler.ts';
import { NotificationManager } from '../notifications/notification-manager.ts';
import type { Scope } from './scope.ts';

/** What `getSystemService` gives for each name. */
export interface SystemServices {
  jobscheduler: JobScheduler;
  notification: NotificationManager;
}

/** A function, because these classes' modules may import Context, and so may not have loaded before this one. */
function managers(): { readonly [Name in keyof SystemServices]: new (scope: Scope) => SystemServices[Name] } {
  return { jobscheduler: JobScheduler, notification: NotificationManager };
}

/** @internal */
export function findSystemService(scope: Scope, nameOrClass: unknown): unknown {
  const entries = Object.entries<new (scope: Scope) => unknown>(managers());
  const found = entries.find((entry) => entry.some((key) => key === nameOrClass));
  if (found) return scope.part(found[1]);
  const asked = typeof nameOrClass === 'function' ? nameOrClass.name : describe(nameOrClass);
  const known = entries.map(([name]) => `"${name}"`).join(', ');
  throw new IllegalArgumentException(`There is no system service ${asked}. Ask for one of ${known}, or for its class.`);
}
