import type { Intent } from '@nodebinder/client-sdk';
import type { ServiceCallback, ServiceCallbackResult } from '@nodebinder/client-sdk/internal';
import type { CallbackEffect } from '../lifecycle/index.ts';
import type { AppProcess } from '../processes/app-process.ts';
import type { Core } from '../server/core.ts';

/** Carries service callbacks to app processes, and their results back. */
export class ServiceCallbacks {
  readonly #core: Core;
  readonly #unanswered = new WeakMap<AppProcess, Map<number, ServiceCallback>>();

  constructor(core: Core) {
    this.#core = core;
  }

  send({ processId, callbackId: id, component, instanceId, call }: CallbackEffect<Intent>): void {
    const process = this.#core.processes.find(processId);
    if (process === undefined) return;
    const { flags, startId } = call.name === 'onStartCommand' ? call : { flags: 0, startId: 0 };
    const callback = { id, name: call.name, component, instanceId, flags, startId };
    this.#unanswered.set(process, (this.#unanswered.get(process) ?? new Map()).set(id, callback));
    process.send((thread) => thread.runServiceCallback(callback, 'intent' in call ? call.intent : null));
  }

  done(process: AppProcess, id: number, result: ServiceCallbackResult): void {
    const unanswered = this.#unanswered.get(process);
    const callback = unanswered?.get(id);
    if (callback?.name !== result.name) return;
    unanswered?.delete(id);
    const { component, name, startId, flags } = callback;
    this.#core.announce('service-callback', { component, callback: name, process: process.info, startId, flags });
    this.#core.lifecycle.done(process.id, id, result);
  }
}
