import type { Parcel } from '../parcel/parcel.ts';
import { type Binder, DISPATCH } from './binder.ts';
import { callChannel, nameOfMethod, observe } from './call-events.ts';
import { runAs, type ServedCall } from './current-call.ts';
import { IBinder, Reflection } from './ibinder.ts';
import { SystemBinder } from './system-binder.ts';

/** Runs a received transaction under its caller's identity. Throws if the parcel could not be read. */
export function serve(call: ServedCall, binder: Binder, code: number, data: Parcel, reply: Parcel): unknown {
  data.readException();
  const flags = call.oneway ? IBinder.FLAG_ONEWAY : 0;
  if (binder instanceof SystemBinder || code > IBinder.LAST_CALL_TRANSACTION) {
    return dispatch(binder, code, data, reply, flags);
  }
  if (callChannel.hasSubscribers && code < Reflection.Describe)
    return serveObserved(call, binder, code, data, reply, flags);
  return runAs(call, dispatch, binder, code, data, reply, flags);
}

/** Apart from `serve`, where the closure would cost every call an allocation. */
function serveObserved(
  call: ServedCall,
  binder: Binder,
  code: number,
  data: Parcel,
  reply: Parcel,
  flags: number,
): unknown {
  return observe(call, binder, code, () => runAs(call, dispatch, binder, code, data, reply, flags));
}

function dispatch(binder: Binder, code: number, data: Parcel, reply: Parcel, flags: number): unknown {
  return binder[DISPATCH](code, data, reply, flags);
}

export function describeCall(binder: Binder, code: number, caller: string): string {
  const method = nameOfMethod(binder, code);
  const { name } = binder.constructor;
  return `${method === null ? `Transaction ${code} of ${name}` : `${name}.${method}()`}, called by ${caller},`;
}
