import { toJson } from '../aidl/json.ts';
import { type IBinder, isBinder } from '../binder/ibinder.ts';
import { SCOPE } from '../components/context.ts';
import { Service } from '../components/service.ts';
import { servicesInCallback } from '../connections/binding.ts';
import { badArgument } from '../content/checks.ts';
import type { Intent } from '../content/intent.ts';
import { Messenger } from '../messaging/messenger.ts';
import type { ServiceCallback, ServiceCallbackResult } from '../system/app-protocol.ts';
import { type HostedApp, instantiate, Lane } from './hosted-app.ts';

/** Creates this process's services and runs their callbacks. */
export class ServiceHost {
  readonly #app: HostedApp;
  /** By component, not by instance: a new instance waits for its predecessor's onDestroy. */
  readonly #lanes = new Map<string, Lane>();
  readonly #instances = new Map<number, Service>();

  constructor(app: HostedApp) {
    this.#app = app;
  }

  enqueue(callback: ServiceCallback, intent: Intent | null): void {
    const lane = this.#lanes.get(callback.component) ?? new Lane(this.#app, callback.component);
    this.#lanes.set(callback.component, lane);
    lane.run(async () => {
      servicesInCallback.add(callback.component);
      const result = await this.#run(callback, intent);
      servicesInCallback.delete(callback.component);
      // Written at once, so that a crash in the next callback is not blamed on this one.
      this.#app.manager.serviceCallbackDone(callback.id, result).catch((error: unknown) => {
        if (!this.#app.system.daemon.closed) this.#app.crashes.crash(error, callback.component);
      });
    });
  }

  async dump(component: string, args: string[]): Promise<string> {
    const service = [...this.#instances.values()].findLast((instance) => instance[SCOPE].component === component);
    return JSON.stringify(toJson(await service?.dump(args)));
  }

  /** Without an instance, because its class is missing, each callback gets a neutral answer. */
  async #run(callback: ServiceCallback, intent: Intent | null): Promise<ServiceCallbackResult> {
    const { name, instanceId, flags, startId } = callback;
    const service = name === 'onCreate' ? this.#create(callback) : this.#instances.get(instanceId);
    switch (name) {
      case 'onCreate':
        await service?.onCreate();
        return { name };
      case 'onStartCommand':
        if (service) service[SCOPE].lastStartId = startId;
        return { name, mode: checkMode(callback, await service?.onStartCommand(intent, flags, startId)) };
      case 'onBind':
        return { name, binder: checkBinder(callback, await service?.onBind(intent as Intent)) };
      case 'onUnbind':
        return { name, rebind: (await service?.onUnbind(intent as Intent)) === true };
      case 'onRebind':
        await service?.onRebind(intent as Intent);
        return { name };
      case 'onDestroy':
        await service?.onDestroy();
        service?.[SCOPE].end();
        this.#instances.delete(instanceId);
        return { name };
    }
  }

  #create({ component, instanceId }: ServiceCallback): Service | null {
    const service = instantiate(this.#app, 'service', Service, {
      component,
      instanceId,
      lane: this.#lanes.get(component),
    });
    if (service !== null) this.#instances.set(instanceId, service);
    return service;
  }
}

function checkMode({ component }: ServiceCallback, mode: unknown = Service.START_STICKY): 0 | 1 | 2 | 3 {
  if (mode === 0 || mode === 1 || mode === 2 || mode === 3) return mode;
  throw badArgument(`The result of onStartCommand in ${component}`, 'one of the Service.START_ modes', mode);
}

function checkBinder({ component }: ServiceCallback, binder: unknown = null): IBinder | null {
  if (binder === null || isBinder(binder)) return binder;
  const expected = binder instanceof Messenger ? "the Messenger's getBinder()" : 'a Binder or null';
  throw badArgument(`The result of onBind in ${component}`, expected, binder);
}
