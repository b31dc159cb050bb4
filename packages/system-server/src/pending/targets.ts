import { QueueFullException } from '@nodebinder/client-sdk';
import type { StartResult } from '@nodebinder/client-sdk/internal';
import type { Daemon } from '../server/daemon.ts';
import type { PendingTargets } from './pending-service.ts';

/** What sending each kind of PendingIntent does. A target that is missing is logged, and no error to the sender. */
export function pendingTargets(daemon: Daemon): PendingTargets {
  return {
    service: async ({ creator, intent }) => checkRoom(await daemon.services.start(creator, intent)),
    activity({ creator, intent, below }) {
      for (const each of [...below, intent]) {
        const result = daemon.activities.start(creator, each);
        if (result.outcome === 'not-found') daemon.log.warn('PendingIntent', result.why);
      }
    },
  };
}

function checkRoom(result: StartResult): void {
  if (result.outcome !== 'too-many-starts') return;
  throw new QueueFullException(
    `${result.component} has too many unfinished starts, so this one was refused. Wait, or raise maxQueuedStarts.`,
  );
}
