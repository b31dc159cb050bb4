// The service of every app in these tests. A gate is a named promise, by which a test waits for an app or holds it up.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import * as sdk from 'nodebinder';
import { expose, rpc } from '../support/in-app.js';
import { endpointOf, send } from './probe-calls.js';

const { Binder, RemoteCallbackList, Service } = sdk;
const exported = { ...sdk, TypeError };

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

const kept = new Map();
const notes = [];
const gates = new Map();
const made = [];
let endpoint;

function gate(name) {
  if (!gates.has(name)) {
    const entry = {};
    entry.opened = new Promise((resolve) => Object.assign(entry, { open: resolve }));
    gates.set(name, entry);
  }
  return gates.get(name);
}

function caller() {
  return { uid: Binder.getCallingUid(), pid: Binder.getCallingPid(), packageName: Binder.getCallingPackage() };
}

class Listeners extends RemoteCallbackList {
  onCallbackDied(_callback, cookie) {
    gate('callback died').open(cookie);
  }
}
const listeners = new Listeners();

class Adder extends Binder {
  onTransact(code, data, reply) {
    if (code !== 1 && code !== Binder.LAST_CALL_TRANSACTION) return false;
    data.enforceInterface('test.IAdder');
    reply.writeInt(data.readInt() + data.readInt());
    return true;
  }
}

const call = (binder, method, ...args) => rpc(binder)[method](...args);

const methods = {
  echo: (value) => value,
  pid: () => process.pid,
  bytes: (length) => new Uint8Array(length),
  nested: (depth) => (depth === 0 ? 0 : [methods.nested(depth - 1)]),
  call,
  send,
  adder: () => new Adder('test.IAdder'),

  keep: (name, value) => void kept.set(name, value),
  kept: (name) => kept.get(name),
  drop: (name) => kept.delete(name),
  callKept: (name, ...args) => call(kept.get(name), ...args),
  keepResult: async (name, ...args) => void kept.set(name, await call(...args)),
  sameKept: (first, second) => kept.get(first) === kept.get(second),
  isMine: (binder) => binder instanceof Binder,
  make() {
    const binder = expose(methods);
    made.push(new WeakRef(binder));
    return binder;
  },

  wait: (name) => gate(name).opened,
  open: (name, value) => gate(name).open(value),
  callOpened: async (name, ...args) => call(await gate(name).opened, ...args),
  forget: (name) => gates.delete(name),
  async note(text, gateName) {
    notes.push(`start ${text}`);
    if (gateName !== undefined) await gate(gateName).opened;
    notes.push(`end ${text}`);
  },
  takeNotes: () => notes.splice(0),

  fail(name, ...args) {
    throw new exported[name](...args);
  },
  failWithSubclass() {
    throw new (class Refusal extends sdk.SecurityException {})('refused');
  },

  caller,
  async callerAfter(gateName) {
    await gate(gateName).opened;
    return caller();
  },
  reportCaller: (gateName) => gate(gateName).open(caller()),
  callerLater: (gateName) => void sleep(1).then(() => methods.reportCaller(gateName)),
  async callerWhileCleared() {
    const token = Binder.clearCallingIdentity();
    await sleep(1);
    const cleared = caller();
    Binder.restoreCallingIdentity(token);
    return [cleared, caller()];
  },

  async untilCancelled(name) {
    const signal = Binder.getCallSignal();
    gate(`${name} started`).open();
    await once(signal, 'abort');
    gate(`${name} cancelled`).open(signal.reason.name);
  },
  watch(binder, gateName) {
    kept.set(gateName, binder);
    binder.linkToDeath({ binderDied: (who) => gate(gateName).open(who === binder) });
  },
  listen: (binder, cookie) => listeners.register({ asBinder: () => binder }, cookie),
  async broadcast(...args) {
    await listeners.broadcast((listener) => call(listener.asBinder(), ...args));
    return listeners.getRegisteredCallbackCount();
  },

  passOn: (name, receiver) => send(receiver, 'open', name, kept.get(name)),
  /** Is killed as soon as the OS has the frame. */
  passOnAndDie: (name, receiver) => methods.passOn(name, receiver).then(methods.die),
  async relayAndDie(name, receiver) {
    kept.set(name, await gate(name).opened);
    await methods.passOnAndDie(name, receiver);
  },
  die: () => process.kill(process.pid, 'SIGKILL'),

  findEndpoint(proxy) {
    endpoint = endpointOf(proxy);
  },
  collect() {
    gc();
    return { ...endpoint?.counts(), made: made.filter((each) => each.deref() !== undefined).length };
  },
};

export class ProbeService extends Service {
  onBind() {
    kept.set('caller in onBind', caller());
    return expose(methods);
  }

  onDestroy() {
    gate('destroyed').open();
  }
}
