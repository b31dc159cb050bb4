// What both the tests and their apps use.
import { IBinder, Parcel } from 'nodebinder';

/** Calls a method of an `expose`d binder one-way. */
export function send(binder, ...request) {
  const data = Parcel.obtain();
  data.writeValue(request);
  return binder.transact(1, data, null, IBinder.FLAG_ONEWAY);
}

/** The runtime behind a proxy, whose tables no public API shows. */
export function endpointOf(proxy) {
  return proxy.entry.peer.endpoint;
}
