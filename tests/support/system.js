import { existsSync } from 'node:fs';
import { startSystemServer } from 'nodebinder/server';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { writeApp } from './apps.js';
import { Inbox } from './inbox.js';

export { CLI, intentFor, ROOT, writeApp } from './apps.js';
export { expose, IRpc, rpc } from './in-app.js';
export { Inbox, RecordingConnection } from './inbox.js';

/** A system for one test, which closes it at its end, and prints its log if it fails. */
export async function startSystem(options) {
  const system = await openSystem(options);
  onTestFinished(() => system.close());
  onTestFailed(() => console.error(system.log.map(({ process, tag, msg }) => `${process} ${tag}: ${msg}`).join('\n')));
  return system;
}

/**
 * A system for several tests: close it in `afterAll`. Each of `apps` is a folder, or what `writeApp` takes. The other
 * options go to `startSystemServer`.
 */
export async function openSystem({ apps = [], ...options } = {}) {
  const written = apps.map((app) => (typeof app === 'string' ? { dir: app } : writeApp(app)));
  const removeApps = () => {
    for (const app of written) app.remove?.();
  };
  const dirs = written.map(({ dir }) => dir);
  try {
    const defaults = { log: { format: 'silent' }, restart: { delayMs: 0 }, spareProcesses: 0, attachMs: 50_000 };
    return new TestSystem(await startSystemServer({ ...defaults, ...options, apps: dirs }), dirs, removeApps);
  } catch (error) {
    removeApps();
    throw error;
  }
}

class TestSystem {
  /** What apps pass to `trace`. */
  trace = new Inbox();
  /** The server's events, log records included. */
  events = new Inbox();
  log = [];
  #pids = [];
  #removeApps;

  constructor(server, appDirs, removeApps) {
    this.server = server;
    this.appDirs = appDirs;
    this.#removeApps = removeApps;
    server.on('event', (event) => this.events.push(event));
    server.on('process-started', ({ process }) => this.#pids.push(process.pid));
    server.on('log', ({ record }) => {
      this.log.push(record);
      if (record.tag === 'trace') this.trace.push(record.msg);
    });
  }

  /** A context that acts as that package, or as an outsider. */
  connect(as) {
    return this.server.connect({ as });
  }

  /** Takes the first such event, past or future. */
  event(type, matches = () => true) {
    return this.events.find((event) => event.type === type && matches(event));
  }

  /** Takes the first log record, past or future, whose message matches. */
  async logged(pattern) {
    return (await this.event('log', ({ record }) => pattern.test(record.msg))).record;
  }

  async pidOf(processName) {
    return (await this.server.dump()).processes.find(({ name }) => name === processName)?.pid;
  }

  /** Resolves to the pid when the daemon has dealt with the death. */
  async kill(processName, signal = 'SIGKILL') {
    const pid = await this.pidOf(processName);
    process.kill(pid, signal);
    await this.event('process-died', ({ process }) => process.pid === pid);
    return pid;
  }

  /** Fails if a process or a socket is left behind. */
  async close() {
    await this.server.close();
    this.#removeApps();
    expect(this.#pids.filter(isAlive)).toEqual([]);
    expect(existsSync(`${this.server.dir}/system.sock`)).toBe(false);
  }
}

export function isAlive(pid) {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch {
    return false;
  }
}
