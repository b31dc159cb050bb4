// What the tests' apps use. The tests use `rpc` and `expose` too.
import { Binder, Log, Parcel } from 'nodebinder';

/** Adds a line to `system.trace`. It reaches the daemon even if the process is killed in the next statement. */
export function trace(line) {
  Log.i('trace', line);
}

/** A binder whose transactions call the functions of `methods`, with any values that a parcel can hold. */
export function expose(methods) {
  return new (class Exposed extends Binder {
    async onTransact(_code, data, reply) {
      const [name, ...args] = data.readValue();
      reply.writeValue(await methods[name](...args));
      return true;
    }
  })();
}

/** The client of a binder made by `expose`: `await rpc(binder).add(1, 2)`. */
export function rpc(binder, options) {
  const call = async (request) => {
    const [data, reply] = [Parcel.obtain(), Parcel.obtain()];
    data.writeValue(request);
    await binder.transact(1, data, reply, 0, options);
    return reply.readValue();
  };
  const method =
    (name) =>
    (...args) =>
      call([name, ...args]);
  return new Proxy({ binder }, { get: (own, name) => (name in own || name === 'then' ? own[name] : method(name)) });
}

/** Lets `context.bind(intent, IRpc)` give such a client. */
export const IRpc = { Stub: { asInterface: rpc } };
