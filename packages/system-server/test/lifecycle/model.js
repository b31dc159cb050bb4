import { strict as assert } from 'node:assert';
import {
  Lifecycle,
  START_FLAG_REDELIVERY,
  START_FLAG_RETRY,
  START_REDELIVER_INTENT,
} from '../../src/lifecycle/index.ts';
import { AUTO, FakeClock } from './simulation.js';

/**
 * Stands where the daemon does, and checks each effect against what apps and clients have been through.
 * Nothing happens unless it is told to, so every interleaving can be reached.
 */
export class Model {
  clock = new FakeClock();
  /** By id: launched, and not yet reported dead. */
  processes = new Map();
  instances = new Map();
  /** By intent: every accepted start. */
  starts = new Map();
  /** The bindings that clients believe they have, by client, connection and component. */
  links = new Map();
  /** Effect types and reasons seen, to show that a run reached the hard cases. */
  seen = new Set();
  complete = false;

  constructor(options) {
    const perform = (effect) => {
      assert(!this.complete, `${effect.type} after shutdown completed`);
      this.seen.add(effect.type).add(effect.cause?.reason).add(effect.death?.reason).add(effect.call?.name);
      this.#on[effect.type]?.(effect);
    };
    this.machine = new Lifecycle({ clock: this.clock, perform, describeIntent: String }, options);
  }

  start(spec) {
    const intent = this.starts.size + 1;
    const start = { component: spec.component, begun: 0, redeliveries: 0, fate: 'owed' };
    this.starts.set(intent, start);
    if (this.machine.start(spec, intent) !== 'accepted') start.fate = 'refused';
  }

  stopSelf({ processId, instanceId, starts }, startId) {
    // A service vouches for the starts up to this one, so they are not lost if they never return.
    if (starts.has(startId)) for (const [id, start] of starts) if (id <= startId) start.vouchedFor = true;
    this.machine.stopSelf(processId, instanceId, startId);
  }

  bind(client, connectionId, service, key, flags) {
    const name = `${client.id} ${connectionId} ${service.component}`;
    const before = this.links.get(name);
    const link = { client, connectionId, component: service.component, binder: null, keys: new Set(), ...before };
    this.links.set(name, { ...link, keys: new Set([...link.keys, key]), auto: link.auto || Boolean(flags & AUTO) });
    if (this.machine.bind({ client, connectionId, service, key, intent: key, flags }) === 'accepted') return;
    if (before) this.links.set(name, before);
    else this.links.delete(name);
  }

  unbind(clientId, connectionId) {
    this.#dropLinks((link) => link.client.id === clientId && link.connectionId === connectionId);
    this.machine.unbind(clientId, connectionId);
  }

  clientGone(clientId) {
    this.#dropLinks((link) => link.client.id === clientId);
    this.machine.clientGone(clientId);
  }

  die(process, reason) {
    this.#end(process);
    this.processes.delete(process.processId);
    this.machine.died(process.processId, { reason });
  }

  /** Has the process do one thing. Returns false if it had nothing to do. */
  work(process, { lane = 0, mode = 1, yes = true } = {}) {
    const lanes = [...process.lanes.values()].filter((callbacks) => callbacks.length > 0);
    if (process.ending) {
      this.die(process, 'signal');
    } else if (!process.attached) {
      process.attached = true;
      assert(this.machine.attached(process.processId));
    } else if (lanes.length > 0) {
      this.#answer(lanes[lane % lanes.length].shift(), mode, yes);
    } else {
      return false;
    }
    return true;
  }

  settle(choices) {
    while ([...this.processes.values()].some((process) => this.work(process, choices)));
  }

  /** What must hold between any two events. */
  check() {
    const { services, tables } = this.machine.snapshot();
    const live = [...this.instances.values()];
    assert.equal(tables.instances, live.length);
    const listed = services.flatMap(({ component, clients }) =>
      clients.map((c) => `${c.clientId} ${c.connectionId} ${component}`),
    );
    assert.deepEqual(new Set(listed), new Set(this.links.keys()), 'the machine and the clients agree on the bindings');

    for (const link of this.links.values()) {
      assert(link.binder === null || this.instances.has(link.binder.instanceId), 'a client holds a dead binder');
    }
    for (const { component, state, started } of services) {
      const links = [...this.links.values()].filter((link) => link.component === component);
      const needed = started || links.some((link) => link.auto);
      assert.equal(state !== 'dormant' && state !== 'given-up', needed, `${component} is ${state}`);
      const instance = live.find((each) => each.component === component);
      assert.equal(state === 'running', instance !== undefined);
      if (instance) this.#checkKeys(instance, links);
    }
  }

  #checkKeys(instance, links) {
    const wanted = new Set(links.flatMap((link) => [...link.keys]));
    for (const key of wanted) assert.match(instance.keys.get(key) ?? 'unasked', /^(bound|unbinding|spent)$/);
    for (const [key, phase] of instance.keys) assert(phase !== 'bound' || wanted.has(key), 'onUnbind is overdue');
    for (const link of links) {
      const binders = [...link.keys].map((key) => instance.binders.get(key));
      if (binders.every(Boolean)) assert(binders.includes(link.binder), 'a client was not connected');
    }
  }

  #answer({ processId, callbackId, call, instance }, mode, yes) {
    const binder = yes ? { instanceId: instance.instanceId, key: call.intent } : null;
    if (call.name === 'onBind') instance.binders.set(call.intent, binder);
    if (call.name === 'onUnbind') instance.keys.set(call.intent, yes ? 'rebindable' : 'spent');
    const start = call.name === 'onStartCommand' && this.starts.get(call.intent);
    if (start) {
      Object.assign(start, { unanswered: false, begun: 0 });
      if (mode === START_REDELIVER_INTENT) start.redeliveries++;
      if (mode !== START_REDELIVER_INTENT || instance.destroyed) start.fate = 'finished';
    }
    assert(this.machine.done(processId, callbackId, { name: call.name, mode, binder, rebind: yes }));
  }

  #end(process) {
    if (process.ending) return;
    process.ending = true;
    for (const [callback] of process.lanes.values()) {
      if (callback?.call.name === 'onStartCommand' && callback.call.intent)
        this.starts.get(callback.call.intent).begun++;
    }
    for (const [id, { processId }] of this.instances) if (processId === process.processId) this.instances.delete(id);
    this.#dropLinks((link) => link.client.processId === process.processId);
  }

  #dropLinks(matches) {
    for (const [name, link] of this.links) if (matches(link)) this.links.delete(name);
  }

  #linkOf({ type, clientId, connectionId, component }) {
    const link = this.links.get(`${clientId} ${connectionId} ${component}`);
    assert(link, `${type} for a binding that is gone`);
    return link;
  }

  #on = {
    launch: (effect) => {
      const twin = [...this.processes.values()].find(({ processName }) => processName === effect.processName);
      assert(!twin, 'two incarnations at once');
      this.processes.set(effect.processId, { ...effect, lanes: new Map() });
    },
    kill: ({ processId }) => this.#end(this.processes.get(processId)),
    exit: ({ processId }) => {
      const process = this.processes.get(processId);
      assert(![...this.instances.values()].some((each) => each.processId === processId), 'exit with a live service');
      assert([...process.lanes.values()].flat().length === 0, 'exit during a callback');
      this.#end(process);
    },
    'attach-overdue': ({ processId }) => {
      assert(!this.processes.get(processId).attached);
      this.machine.kill(processId, { reason: 'launch-timeout' });
    },
    anr: ({ processId, component, callback }) => {
      const process = this.processes.get(processId);
      assert(!process.ending);
      assert.equal(process.lanes.get(component)[0].call.name, callback);
    },
    callback: (effect) => {
      const { processId, component, instanceId, call } = effect;
      const process = this.processes.get(processId);
      assert(process.attached && !process.ending, `${call.name} for a process that cannot run it`);
      if (call.name === 'onCreate') {
        assert(![...this.instances.values()].some((each) => each.component === component), 'two instances at once');
        const empty = { keys: new Map(), binders: new Map(), starts: new Map(), lastStartId: 0 };
        this.instances.set(instanceId, { processId, component, instanceId, ...empty });
      }
      const instance = this.instances.get(instanceId);
      assert(instance, `${call.name} outside the life of an instance`);
      this.#onCall[call.name]?.(instance, call);
      process.lanes.set(component, [...(process.lanes.get(component) ?? []), { ...effect, instance }]);
    },
    connected: (effect) => {
      const link = this.#linkOf(effect);
      assert.equal(link.binder, null, 'connected twice');
      assert(effect.binder === null || link.keys.has(effect.binder.key), 'the binder of another key');
      link.binder = effect.binder;
    },
    disconnected: (effect) => {
      const link = this.#linkOf(effect);
      assert.notEqual(link.binder, null, 'disconnected without a binder');
      link.binder = null;
    },
    'binding-died': (effect) => {
      const link = this.#linkOf(effect);
      assert.equal(link.binder, null, 'died while connected');
      assert(
        !link.auto || !['stopped', 'unbound', 'process-died'].includes(effect.cause.reason),
        'an AUTO binding was ignored',
      );
      this.#dropLinks((each) => each === link);
    },
    'start-dropped': ({ intent, cause }) => {
      const start = this.starts.get(intent);
      assert.equal(start.fate, 'owed');
      if (cause.reason === 'retry-limit') assert.equal(start.begun, 3, 'dropped for the fault of another');
      if (cause.reason === 'redelivery-limit') assert.equal(start.redeliveries, 6);
      start.fate = 'dropped';
    },
    'shutdown-complete': () => {
      assert.equal(this.processes.size, 0);
      this.complete = true;
    },
  };

  #onCall = {
    onStartCommand: (instance, { intent, flags, startId }) => {
      assert(startId > instance.lastStartId, 'starts out of order');
      instance.lastStartId = startId;
      if (intent === null) return assert(flags === 0 && instance.starts.size === 0, 'a null start beside a real one');
      const start = this.starts.get(intent);
      assert.equal(start.fate, 'owed');
      assert.equal(start.id ?? startId, startId);
      assert(start.begun < 3 && start.redeliveries < 6, 'delivered past its limit');
      assert.equal(flags, (start.unanswered ? START_FLAG_RETRY : 0) | (start.redeliveries ? START_FLAG_REDELIVERY : 0));
      instance.starts.set(startId, Object.assign(start, { id: startId, unanswered: true }));
    },
    onBind: (instance, { intent }) => move(instance, intent, undefined, 'bound'),
    onRebind: (instance, { intent }) => move(instance, intent, 'rebindable', 'bound'),
    onUnbind: (instance, { intent }) => move(instance, intent, 'bound', 'unbinding'),
    onDestroy: (instance) => {
      assert(![...instance.keys.values()].includes('bound'), 'onDestroy before onUnbind');
      instance.destroyed = true;
      this.instances.delete(instance.instanceId);
      // Starts that were kept for redelivery end with the service.
      for (const start of instance.starts.values()) if (!start.unanswered) start.fate = 'finished';
    },
  };
}

function move(instance, key, from, to) {
  assert.equal(instance.keys.get(key), from);
  instance.keys.set(key, to);
}
