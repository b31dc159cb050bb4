import { readFileSync } from 'node:fs';
import { Context } from 'nodebinder';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { intentFor, openSystem, RecordingConnection, rpc } from '../support/system.js';

const source = `export { ProbeService } from ${JSON.stringify(new URL('./probe-service.js', import.meta.url).href)};`;

export function probeApp(name) {
  return { package: `test.${name}`, services: ['ProbeService'], source };
}

/** One system for a whole file, with the apps test.a, test.b, test.c and test.d. */
export function useProbes(options) {
  const probes = {
    /** A context that is closed at the end of the test. */
    async connect(as) {
      const context = await probes.system.connect(as);
      onTestFinished(() => context.close());
      return context;
    },
    /** Clients for the named apps, on one new context. */
    async bind(...names) {
      const context = await probes.connect();
      return Promise.all(names.map(async (name) => rpc((await bindProbe(context, name)).binder)));
    },
    /** Kills the process of a client, and resolves when the daemon has dealt with it. */
    async kill(pid) {
      process.kill(pid, 'SIGKILL');
      await probes.died(pid);
    },
    died: (pid) => probes.system.event('process-died', ({ process }) => process.pid === pid),
  };
  beforeAll(async () => {
    const apps = [...'abcd'].map(probeApp);
    // These tests kill the same apps many times over.
    probes.system = await openSystem({ apps, restart: { delayMs: 0, crashLimit: Infinity }, ...options });
  });
  afterAll(() => probes.system.close());
  return probes;
}

export async function bindProbe(context, name) {
  const connection = new RecordingConnection();
  await context.bindService(intentFor(`test.${name}`, 'ProbeService'), connection, Context.BIND_AUTO_CREATE);
  await connection.calls.find((call) => call === 'connected');
  return connection;
}

/** Repeats `check` until it passes, for what follows a garbage collection at a time of V8's choosing. */
export function eventually(check) {
  return vi.waitFor(check, { timeout: 30_000, interval: 10 });
}

/** Stops this process's event loop, and with it the daemon, until the process has closed its sockets. */
export function blockUntilDead(pid) {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  // Descriptors close when the last thread ends.
  const isZombie = () => /^State:\sZ.*^Threads:\s1$/ms.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  // The test's own timeout cannot fire while the loop is blocked.
  for (const giveUpAt = Date.now() + 50_000; !isZombie(); Atomics.wait(pause, 0, 0, 5)) {
    if (Date.now() > giveUpAt) throw new Error(`Process ${pid} did not die.`);
  }
}
