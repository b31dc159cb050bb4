import { BIND_AUTO_CREATE, Lifecycle, START_STICKY } from '../../src/lifecycle/index.ts';

export const AUTO = BIND_AUTO_CREATE;

/** A service called `name`, by default in a package and a process of its own. */
export function service(name, overrides = {}) {
  return { component: name, packageName: `pkg.${name}`, processName: `proc.${name}`, isolated: false, ...overrides };
}

export const S = service('S');

/** Another service in the process of `host`. */
export function beside(host, name) {
  return { ...host, component: name };
}

export class FakeClock {
  time = 0;
  timers = new Set();

  now() {
    return this.time;
  }

  after(ms, fire) {
    const timer = { at: this.time + ms, fire };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  advance(ms, afterEachTimer = () => {}) {
    const end = this.time + ms;
    for (;;) {
      const [next] = [...this.timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.timers.delete(next);
      this.time = next.at;
      next.fire();
      afterEachTimer();
    }
    this.time = end;
  }
}

/**
 * The machine, with apps and a clock to go with it. Requests only queue work; the apps do it in `settle`, which
 * `trace` calls. So requests with no `trace` between them are back to back.
 */
export class Simulation {
  clock = new FakeClock();
  effects = [];
  /** By id: the processes that were launched and have not died. */
  processes = new Map();
  /** Callback names, or `component.name`, in which apps stay for as long as they are listed; also `attach` and `exit`. */
  blocked = new Set();
  /** By component: the instance that last began a callback. */
  instances = new Map();
  mode = START_STICKY;
  rebind = false;
  binderFor = (intent, instanceNumber) => `${intent.split(':')[0]}#${instanceNumber}`;
  #traces = new Map();
  #creations = new Map();

  constructor(options) {
    const host = {
      clock: this.clock,
      perform: (effect) => this.#perform(effect),
      describeIntent: (intent) => `<${intent}>`,
    };
    this.machine = new Lifecycle(host, options);
  }

  start(intent, spec = S) {
    return this.machine.start(spec, intent);
  }

  stop(spec = S) {
    return this.machine.stop(spec.component);
  }

  stopSelf(startId, instance = this.instances.get('S')) {
    return this.machine.stopSelf(instance.processId, instance.instanceId, startId);
  }

  /** Connection n is traced as `cn`. An intent is `key` or `key:extras`. `from` names a service of the client's process. */
  bind(connectionId, flags, { intent = 'k', to = S, from, client = from ? this.clientIn(from) : { id: 0 } } = {}) {
    return this.machine.bind({ client, connectionId, service: to, key: intent.split(':')[0], intent, flags });
  }

  unbind(connectionId, clientId = 0) {
    this.machine.unbind(clientId, connectionId);
  }

  clientIn(spec) {
    const processId = this.processOf(spec);
    return { id: processId, processId };
  }

  processOf(spec = S) {
    this.settle();
    return [...this.processes.values()].find(({ processName }) => processName === spec.processName)?.processId;
  }

  kill(spec = S, death = { reason: 'signal', signal: 'SIGKILL' }) {
    this.die(this.processOf(spec), death);
  }

  die(processId, death) {
    this.processes.delete(processId);
    this.machine.died(processId, death);
  }

  advance(ms) {
    this.settle();
    this.clock.advance(ms, () => this.settle());
  }

  /** Kills the process, and waits out the delay. Returns the delay, or undefined if no restart was scheduled. */
  killAndWait(spec = S, death = undefined) {
    this.take('restart-scheduled');
    this.kill(spec, death);
    const delayMs = this.take('restart-scheduled').find(({ component }) => component === spec.component)?.delayMs;
    this.advance(delayMs ?? 0);
    return delayMs;
  }

  /** What a service or connection has seen since this was last asked. `*` is every service, in one order. */
  trace(party = 'S') {
    this.settle();
    return (this.#traces.get(party)?.splice(0) ?? []).join(' ');
  }

  /** Settles, and forgets the traces so far. */
  skip() {
    this.settle();
    this.#traces.clear();
  }

  /** Removes and returns the effects of one type. */
  take(type) {
    const taken = this.effects.filter((effect) => effect.type === type);
    this.effects = this.effects.filter((effect) => effect.type !== type);
    return taken;
  }

  dump(spec = S) {
    return this.machine.snapshot().services.find(({ component }) => component === spec.component);
  }

  rankOf(spec) {
    const processId = this.processOf(spec);
    return this.machine.snapshot().processes.find((process) => process.processId === processId).rank;
  }

  settle() {
    while ([...this.processes.values()].some((process) => this.#work(process)));
  }

  #work(process) {
    const { processId, lanes } = process;
    if (process.ending) {
      if (this.blocked.has(process.ending)) return false;
      this.die(
        processId,
        process.ending === 'kill' ? { reason: 'signal', signal: 'SIGKILL' } : { reason: 'exit', exitCode: 0 },
      );
      return true;
    }
    if (process.attached) return [...lanes.values()].some((lane) => this.#run(lane));
    if (this.blocked.has('attach')) return false;
    process.attached = true;
    this.machine.attached(processId);
    return true;
  }

  #run(lane) {
    const [callback] = lane;
    if (!callback) return false;
    const { call, component, processId, callbackId } = callback;
    if (!callback.begun) this.#begin(callback);
    if (this.blocked.has(call.name) || this.blocked.has(`${component}.${call.name}`)) return false;
    lane.shift();
    const binder = call.name === 'onBind' ? this.binderFor(call.intent, this.#creations.get(component)) : undefined;
    this.machine.done(processId, callbackId, { name: call.name, mode: this.mode, rebind: this.rebind, binder });
    return true;
  }

  #begin(callback) {
    const { call, component } = callback;
    callback.begun = true;
    this.instances.set(component, callback);
    if (call.name === 'onCreate') this.#creations.set(component, (this.#creations.get(component) ?? 0) + 1);
    const text =
      call.name === 'onStartCommand'
        ? `cmd(${call.intent},${call.flags},${call.startId})`
        : call.name + (call.intent ? `(${call.intent})` : '');
    this.#record(component, text);
    this.#record('*', `${component}.${text}`);
  }

  #perform(effect) {
    const { type, processId, component } = effect;
    const process = this.processes.get(processId);
    const connection = `c${effect.connectionId}`;
    this.effects.push(effect);
    if (type === 'launch') this.processes.set(processId, { ...effect, lanes: new Map() });
    if (type === 'kill' || type === 'exit') process.ending = type;
    if (type === 'attach-overdue') this.machine.kill(processId, { reason: 'launch-timeout' });
    if (type === 'callback') {
      if (!process.lanes.has(component)) process.lanes.set(component, []);
      process.lanes.get(component).push({ ...effect });
    }
    if (type === 'connected')
      this.#record(connection, effect.binder === null ? 'nullBinding' : `connected(${effect.binder})`);
    if (type === 'disconnected') this.#record(connection, type);
    if (type === 'binding-died') this.#record(connection, `died(${effect.cause.reason})`);
  }

  #record(party, text) {
    if (!this.#traces.has(party)) this.#traces.set(party, []);
    this.#traces.get(party).push(text);
  }
}

/** The tables that are not empty. */
export function leftovers(machine) {
  return Object.fromEntries(Object.entries(machine.snapshot().tables).filter(([, size]) => size !== 0));
}
