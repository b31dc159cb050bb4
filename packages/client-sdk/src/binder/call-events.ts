import { channel } from 'node:diagnostics_channel';
import { isThenable } from '../util/thenable.ts';
import { type Binder, OWN_DESCRIPTOR } from './binder.ts';
import type { ServedCall } from './current-call.ts';
import type { Identity } from './identity.ts';

/** What the diagnostics channel `nodebinder:call` carries for each call that this thread has served for another. */
export interface CallEvent {
  readonly caller: { readonly packageName: string | null; readonly pid: number; readonly uid: number };
  /** The binder's descriptor, or else the name of its class. */
  readonly interface: string;
  /** Null unless the binder is an AIDL stub or a Messenger. */
  readonly method: string | null;
  readonly code: number;
  readonly oneway: boolean;
  /** When the call began to run, in milliseconds since 1970. */
  readonly time: number;
  readonly durationMs: number;
  /** `unknown` says that the binder has no such method; `cancelled`, that the caller gave up or died first. */
  readonly outcome: 'ok' | 'threw' | 'unknown' | 'cancelled';
  /** What was thrown. */
  readonly error?: unknown;
}

/** @internal */
export const callChannel = channel('nodebinder:call');

const servers = new WeakMap<CallEvent, Identity>();

/** @internal One thread may hold several parties, and they share the channel. */
export function serverOf(event: CallEvent): Identity | undefined {
  return servers.get(event);
}

/** @internal Runs `task`, and publishes one event when the call is over. */
export function observe(call: ServedCall, binder: Binder, code: number, task: () => unknown): unknown {
  const { packageName, pid, uid } = call.caller;
  const [time, startedAt] = [Date.now(), performance.now()];
  let isPublished = false;

  const publish = (outcome: CallEvent['outcome'], details?: { error: unknown }): void => {
    if (isPublished) return;
    isPublished = true;
    const event: CallEvent = {
      caller: { packageName, pid, uid },
      interface: binder[OWN_DESCRIPTOR] ?? binder.constructor.name,
      method: nameOfMethod(binder, code),
      code,
      oneway: call.oneway,
      time,
      durationMs: performance.now() - startedAt,
      outcome,
      ...details,
    };
    servers.set(event, call.self);
    callChannel.publish(event);
  };
  const returned = (result: unknown): unknown => {
    publish(result === false ? 'unknown' : 'ok');
    return result;
  };
  const threw = (error: unknown): never => {
    publish('threw', { error });
    throw error;
  };

  try {
    const result = task();
    if (!isThenable(result)) return returned(result);
    // Code that ignores its signal may never return. A one-way call has no caller who waits for it.
    if (!call.oneway) call.signal.addEventListener('abort', () => publish('cancelled'));
    return Promise.resolve(result).then(returned, threw);
  } catch (error) {
    return threw(error);
  }
}

export function nameOfMethod(binder: Binder, code: number): string | null {
  try {
    const name = (binder as { getTransactionName?(code: number): unknown }).getTransactionName?.(code);
    return typeof name === 'string' ? name : null;
  } catch {
    // Watching a call must not change its outcome.
    return null;
  }
}
