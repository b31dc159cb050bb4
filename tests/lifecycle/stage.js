import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Bundle, Handler } from 'nodebinder';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { expose, Inbox, intentFor, openSystem, RecordingConnection, rpc } from '../support/system.js';

export const PACKAGE = 'com.test.puppet';
export const AUTO = 1;
/** Options under which a dead service waits for its restart until the test has ended. */
export const LONG_WAIT = { restart: { delayMs: 3_600_000, maxDelayMs: Infinity } };

const app = {
  package: PACKAGE,
  services: ['Puppet', 'Neighbour', { name: '.Private' }, { name: '.Stranger', exported: true, process: ':stranger' }],
  files: { 'index.js': `export * from ${JSON.stringify(new URL('./puppet.js', import.meta.url).href)};` },
};

/** A system with the puppet app, driven in the notation of a callback trace. */
class Stage {
  #onStep = () => {};

  async open(options) {
    this.system = await openSystem({ apps: [app], ...options });
    this.server = this.system.server;
    this.server.on('event', ({ type }) => type !== 'log' && this.#onStep());
  }

  async begin() {
    this.context = await this.system.connect();
    this.connections = [];
    this.system.events.items.length = 0;
    this.script({});
  }

  /** Fails if anybody has had a callback that the test did not expect. */
  async end() {
    try {
      await this.seesNothing();
    } finally {
      this.script({});
      await this.context.close();
      const cleaner = await this.system.connect();
      for (const name of ['Puppet', 'Neighbour', 'Stranger']) await cleaner.stopService(intentFor(PACKAGE, name));
      await cleaner.close();
      await this.#untilAtRest();
      this.system.trace.items.length = 0;
    }
  }

  /** `{ mode, rebind, nullBinder, hangIn, throwIn }`, for the callbacks that begin from now on. */
  script(script) {
    const path = join(this.system.appDirs[0], 'script.json');
    writeFileSync(`${path}.new`, JSON.stringify(script));
    renameSync(`${path}.new`, path);
  }

  /** "A" has the action A, and "A:1" also the extra x = 1. */
  intent(name = 'k') {
    const [action, x = 0] = name.split(':');
    return intentFor(PACKAGE, 'Puppet').setAction(action).putExtra('x', Number(x));
  }

  start(name) {
    return this.context.startService(this.intent(name));
  }

  /** Resolves inside onStartCommand, which returns at `release()`. `self` is the instance. */
  async startAndHold(name) {
    const arrivals = new Inbox();
    const pass = (instance) => new Promise((release) => arrivals.push({ self: rpc(instance), release }));
    const extras = new Bundle();
    extras.putBinder('gate', expose({ pass }));
    await this.context.startService(this.intent(name).putExtras(extras));
    return arrivals.next();
  }

  stop() {
    return this.context.stopService(this.intent());
  }

  connection() {
    const connection = new RecordingConnection();
    this.connections.push(connection);
    return connection;
  }

  bind(connection, flags, name) {
    return this.context.bindService(this.intent(name), connection, flags);
  }

  unbind(connection) {
    return this.context.unbindService(connection);
  }

  kill() {
    return this.system.kill(PACKAGE);
  }

  /** Kills the process once every callback has returned. */
  async killAtRest() {
    await this.#untilAtRest();
    return this.kill();
  }

  /** Expects these callbacks next, in the service or else in the connection. */
  async sees(trace, connection) {
    const expected = trace.split(' ');
    expect(await (connection?.calls ?? this.system.trace).take(expected.length)).toEqual(expected);
  }

  async seesNothing() {
    await this.#untilAtRest();
    // After a round trip to the daemon and a turn of the looper, whatever was on its way to a connection has come.
    await this.context.stopService(intentFor(PACKAGE, 'NoSuchService'));
    await new Promise((resolve) => new Handler().post(resolve));
    expect([this.system.trace, ...this.connections.map(({ calls }) => calls)].flatMap(({ items }) => items)).toEqual(
      [],
    );
  }

  async #untilAtRest() {
    const isBusy = ({ state, restartInMs }) => state === 'launching' || (restartInMs ?? Infinity) < 60_000;
    const isAtRest = async () => {
      const { tables, services, processes } = await this.server.dump();
      return tables.callbacks === 0 && !services.some(isBusy) && processes.every(({ state }) => state === 'running');
    };
    // Every step towards rest is an event. One that comes while the dump is taken must not be missed.
    for (;;) {
      const step = new Promise((resolve) => {
        this.#onStep = resolve;
      });
      if (await isAtRest()) return;
      await step;
    }
  }
}

/** One system, and as far as they let it live one process, for all the tests of a file. */
export function sharedStage(options) {
  const stage = new Stage();
  beforeAll(() => stage.open(options));
  beforeEach(() => stage.begin());
  afterEach(() => stage.end());
  afterAll(() => stage.system.close());
  return stage;
}

/** A system for one test, with no process yet. */
export async function ownStage(options) {
  const stage = new Stage();
  await stage.open(options);
  await stage.begin();
  onTestFinished(() => stage.end().finally(() => stage.system.close()));
  return stage;
}
