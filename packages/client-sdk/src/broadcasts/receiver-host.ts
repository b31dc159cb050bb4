import { Context, createContext } from '../components/context.ts';
import { Scope } from '../components/scope.ts';
import type { Intent } from '../content/intent.ts';
import { type HostedApp, Lane } from '../host/hosted-app.ts';
import { Log } from '../logging/log.ts';
import { type BroadcastResult, type Delivery, IBroadcasts } from '../system/broadcast-protocol.ts';
import { BroadcastReceiver, checkReceiver, RECEIVE } from './broadcast-receiver.ts';

/** Runs a manifest receiver for one broadcast. The instance and its context end with `onReceive`. */
export function runReceiver(
  app: HostedApp,
  component: string,
  delivery: Delivery,
  intent: Intent,
  result: BroadcastResult,
): void {
  const { system, module, crashes } = app;
  new Lane(app, component).run(async () => {
    const Type = module.findClass(component, BroadcastReceiver as unknown as new () => BroadcastReceiver);
    if (typeof Type === 'function') {
      const scope = new Scope(system, { component, instanceId: 0 });
      const receiver = checkReceiver(component, new Type());
      await receiver[RECEIVE](createContext(Context, scope), intent, { ...delivery, result });
      scope.end();
    } else {
      Log.e('Broadcasts', `Could not deliver ${intent}: ${Type.problem}`);
    }
    system
      .service(IBroadcasts)
      .finish(delivery.id, delivery.ordered ? result : null)
      .catch((error: unknown) => system.daemon.closed || crashes.crash(error));
  });
}
