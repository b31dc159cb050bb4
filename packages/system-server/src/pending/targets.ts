import { nameOfStarted } from '@nodebinder/client-sdk/internal';
import type { Daemon } from '../server/daemon.ts';
import type { PendingTargets } from './pending-service.ts';

/** What sending each kind of PendingIntent does. A target that is missing is logged, and no error to the sender. */
export function pendingTargets(daemon: Daemon): PendingTargets {
  return {
    service: async ({ creator, intent }) => void nameOfStarted(await daemon.services.start(creator, intent)),
    'foreground-service': async ({ creator, intent }) =>
      void nameOfStarted(await daemon.services.start(creator, daemon.foreground.expect(intent))),
    activity({ creator, intent, below }) {
      const result = daemon.activities.start(creator, [...below, intent]);
      if (result.outcome === 'not-found') daemon.log.warn('PendingIntent', result.why);
    },
    broadcast: ({ creator, intent, code }) =>
      daemon.broadcasts.send({ sender: creator, intent, permission: null }, code),
  };
}
