import type { Context } from '../components/context.ts';
import { checkInt, checkStringOrNull } from '../content/checks.ts';
import { checkIntent, type Intent } from '../content/intent.ts';
import type { Handler } from '../messaging/handler.ts';
import { type BroadcastResult, IBroadcasts, IResultListener } from '../system/broadcast-protocol.ts';
import type { SystemClient } from '../system/system-client.ts';
import { type BroadcastReceiver, checkExtras, checkReceiver, RECEIVE } from './broadcast-receiver.ts';
import { checkScheduler, takeTurn } from './turns.ts';

export interface OrderedRequest extends Omit<BroadcastResult, 'aborted'> {
  readonly permission: string | null;
  readonly resultReceiver: BroadcastReceiver | null;
  readonly scheduler: Handler | null;
}

export function sendOrdered(
  context: Context,
  system: SystemClient,
  intent: Intent,
  { permission, resultReceiver: receiver, scheduler, code, data, extras }: OrderedRequest,
): Promise<void> {
  const sent = checkIntent(intent).clone();
  checkStringOrNull('The permission', permission);
  checkScheduler(scheduler);
  const initial = {
    code: checkInt('The initial code', code),
    data: checkStringOrNull('The initial data', data),
    extras: checkExtras(extras),
    aborted: false,
  };
  if (receiver === null) return system.service(IBroadcasts).sendOrdered(sent, permission, initial, null);

  checkReceiver('The result receiver', receiver);
  const { packageName: senderPackage, uid: senderUid } = system.identity;
  const listener = IResultListener.stub({
    finished(result) {
      const receipt = { ordered: true, senderPackage, senderUid, result };
      takeTurn(receiver, scheduler, () => receiver[RECEIVE](context, sent, receipt));
    },
  });
  return system.service(IBroadcasts).sendOrdered(sent, permission, initial, listener);
}
