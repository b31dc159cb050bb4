import { IllegalStateException } from '@nodebinder/client-sdk';
import { ACTIVITY_CALLBACKS, IAppManager, LONGEST_LOG_MESSAGE } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { Party } from '../parties/party.ts';
import { binderSchema, bundleSchema, checkedInterface, idSchema, type Offer } from '../parties/requests.ts';
import type { Daemon } from '../server/daemon.ts';
import { watchEventLoop } from './not-responding.ts';

const text = z.string().transform((whole) => whole.slice(0, LONGEST_LOG_MESSAGE));

const callbackResult = z.discriminatedUnion('name', [
  z.object({ name: z.enum(['onCreate', 'onRebind', 'onDestroy']) }),
  z.object({ name: z.literal('onStartCommand'), mode: z.literal([0, 1, 2, 3]) }),
  z.object({ name: z.literal('onBind'), binder: binderSchema.nullable() }),
  z.object({ name: z.literal('onUnbind'), rebind: z.boolean() }),
]);

const offerAppManager = checkedInterface(IAppManager, {
  getAppInfo: z.tuple([]),
  ready: z.tuple([binderSchema]),
  serviceCallbackDone: z.tuple([idSchema, callbackResult]),
  stopSelf: z.tuple([idSchema, z.int32(), idSchema]),
  activityCallbackDone: z.tuple([idSchema, z.enum(ACTIVITY_CALLBACKS), bundleSchema.nullable()]),
  cannotCreate: z.tuple([z.enum(['service', 'activity']), idSchema, text]),
  crashed: z.tuple([text, text.nullable(), text.nullable()]),
});

/** What a party inside an app process may say about that process, and no other. */
export function appManagerFor(party: Party, daemon: Daemon): Offer[] {
  const { process } = party;
  if (process === null) return [];
  const { lifecycle, services, activities } = daemon;
  const offer = offerAppManager({
    getAppInfo: () =>
      process.describe().catch((error: Error) => {
        lifecycle.kill(process.id, { reason: 'launch-failure', message: error.message });
        throw new IllegalStateException(error.message);
      }),
    ready(binder) {
      if (process.binder !== null || party !== process.party) return;
      process.attach(binder);
      daemon.announce('process-attached', { process: process.info });
      if (lifecycle.attached(process.id)) watchEventLoop(daemon, process);
    },
    serviceCallbackDone: (id, result) => services.callbackDone(process, id, result),
    stopSelf: (instanceId, startId, lastSeenId) => lifecycle.stopSelf(process.id, instanceId, startId, lastSeenId),
    activityCallbackDone: (id, name, savedState) => activities.callbackDone(process, id, name, savedState),
    cannotCreate(kind, instanceId, message) {
      if (kind === 'service') services.cannotCreate(process, instanceId, message);
      else activities.cannotCreate(process, instanceId, message);
    },
    crashed(message, stack, component) {
      process.crash ??= { reason: 'exception', component: component ?? undefined, message, stack: stack ?? undefined };
    },
  });
  return [offer];
}
