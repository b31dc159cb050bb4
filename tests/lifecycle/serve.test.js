import { chownSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Context, connect, DeadObjectException } from 'nodebinder';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { scratch, untilGone } from '../../packages/system-server/test/os/support.js';
import { childrenOf, HAS_PROC } from '../support/children.js';
import { IRpc, intentFor, RecordingConnection, writeApp } from '../support/system.js';
import { serve } from './serve.js';

const PACKAGE = 'com.test.good';
const BLOCK = 'for (const cell = new Int32Array(new SharedArrayBuffer(4)); ; ) Atomics.wait(cell, 0, 0, 20);';
const good = writeApp({
  package: PACKAGE,
  services: ['Front', { name: '.Back', exported: true, process: ':back' }, 'Stubborn'],
  source: `
    import { spawn } from 'node:child_process';
    export class Back extends Service {
      onBind() {
        return expose({
          pid: () => process.pid,
          spawn: (detached) => spawn('sleep', ['60'], { detached, stdio: 'ignore' }).pid,
          block() { trace('blocking'); ${BLOCK} },
        });
      }
      onDestroy() { trace('Back destroyed'); }
    }
    export class Front extends Service {
      async onCreate() {
        this.back = await this.bind(new Intent(this, Back), IRpc);
        trace('Front created');
      }
      async onDestroy() {
        await new Promise((resolve) => setTimeout(resolve, 100));
        await this.back.service.pid();
        trace('Front destroyed');
        await this.back.close();
      }
    }
    export class Stubborn extends Service {
      onCreate() { trace('Stubborn created'); }
      onDestroy() { ${BLOCK} }
    }`,
});
const intent = (name) => intentFor(PACKAGE, name);
afterAll(good.remove);

async function setUp(otherApps = [], config = {}) {
  const dir = join(scratch(), 'run');
  const daemon = serve(dir, [good.dir, ...otherApps], config);
  expect(await daemon.ready).toBe(true);
  const context = await connect({ dir });
  onTestFinished(() => context.close());
  return { dir, daemon, context };
}

const socketsIn = (dir) => readdirSync(dir, { recursive: true, withFileTypes: true }).filter((it) => it.isSocket());

test('pitfall 26: Ctrl-C, arriving twice, destroys a client before what it binds, and leaves nothing', async () => {
  const { dir, daemon, context } = await setUp();
  await context.startService(intent('Front'));
  const { pid } = await daemon.logged(/^Front created/);
  // A terminal signals the whole foreground group, and npm then passes the signal on.
  process.kill(-daemon.child.pid, 'SIGINT');
  daemon.child.kill('SIGINT');
  expect(await daemon.ended).toEqual({ code: 0, signal: null, stderr: '' });
  expect(daemon.traces()).toEqual(['Front destroyed', 'Back destroyed']);
  expect(socketsIn(dir)).toEqual([]);
  await Promise.all([untilGone(pid), context.closed]);
});

test('SIGTERM: a service that never finishes its onDestroy is killed at the configured deadline', async () => {
  const { daemon, context } = await setUp([], { shutdownMs: 100 });
  await context.startService(intent('Stubborn'));
  const { pid } = await daemon.logged(/^Stubborn created/);
  daemon.child.kill('SIGTERM');
  expect((await daemon.ended).code).toBe(0);
  await daemon.logged(new RegExp(`pid ${pid}\\) ended: .*Shutdown took over 100 ms`));
  await untilGone(pid);
});

test('pitfalls 9, 21, 24, 25: SIGKILL leaves no app, spare or hanging client, and one of the next two daemons wins', async () => {
  const { dir, daemon, context } = await setUp();
  const { service } = await context.bind(intent('Back'), IRpc);
  const connection = new RecordingConnection();
  await context.bindService(intent('Back'), connection, Context.BIND_AUTO_CREATE);
  const family = await Promise.all([service.pid(), service.spawn(false), service.spawn(true)]);
  const inFlight = expect(service.block()).rejects.toThrow(DeadObjectException);
  await daemon.logged(/^blocking/);

  // The reaper, the app, and the spare that replaces the one which the app took.
  if (HAS_PROC) await expect.poll(() => childrenOf(daemon.child.pid), { timeout: 30_000 }).toHaveLength(3);
  family.push(...childrenOf(daemon.child.pid));

  daemon.child.kill('SIGKILL');
  await Promise.all([inFlight, context.closed, untilGone(...family)]);
  expect(await connection.calls.take(3)).toEqual(['connected', 'disconnected', 'died']);
  await expect(service.pid()).rejects.toThrow(DeadObjectException);
  await expect(context.startService(intent('Back'))).rejects.toThrow(DeadObjectException);
  await expect(connect({ dir })).rejects.toThrow('No system_server is running');
  expect(socketsIn(dir)).not.toEqual([]);

  const rivals = [serve(dir, [good.dir]), serve(dir, [good.dir])];
  const outcomes = await Promise.all(rivals.map(({ ready }) => ready));
  expect(outcomes.toSorted()).toEqual([false, true]);
  const [winner, loser] = outcomes[0] ? rivals : rivals.toReversed();
  expect(await loser.ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Another daemon (pid ${winner.child.pid}) is already running in ${dir}`),
  });
  const next = await connect({ dir });
  expect(await (await next.bind(intent('Back'), IRpc)).service.pid()).not.toBe(family[0]);
  await next.close();
});

test('pitfall 23: a directory that is too long for sockets is refused with the limit', async () => {
  const { code, stderr } = await serve(join(scratch(), 'd'.repeat(100)), [good.dir]).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .* is too long .* the limit is \d+[^\n]*\n$/)]);
});

test.runIf(process.geteuid() === 0)("another user's directory is refused and left alone (needs root)", async () => {
  const dir = join(scratch(), 'theirs');
  mkdirSync(dir, { mode: 0o700 });
  chownSync(dir, 12345, 12345);
  const { code, stderr } = await serve(dir, [good.dir]).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining('belongs to another user (uid 12345')]);
  expect(readdirSync(dir)).toEqual([]);
});

test('an app that throws, exits or floods harms only itself, and its user is told why', async () => {
  const sources = {
    throws: 'function configure() { throw new Error("no database"); }\nconfigure();',
    exits: 'console.error("no licence"); process.exit(3);',
    floods: `export class Main extends Service {
      onCreate() {
        for (let burst = 0; burst < 100; burst++) process.stdout.write('flood\\n'.repeat(2000));
        trace('survived');
      }
    }`,
  };
  const apps = Object.entries(sources).map(([name, source]) =>
    writeApp({ package: `com.test.${name}`, services: ['Main'], source }),
  );
  onTestFinished(() => Promise.all(apps.map((app) => app.remove())));
  const { daemon, context } = await setUp(apps.map(({ dir }) => dir));
  const { service } = await context.bind(intent('Back'), IRpc);
  const pid = await service.pid();

  const failureOf = (name) => context.bind(intentFor(`com.test.${name}`, 'Main'), IRpc).catch(({ message }) => message);
  await context.startService(intentFor('com.test.floods', 'Main'));
  expect(await Promise.all(['throws', 'exits'].map(failureOf))).toEqual([
    expect.stringContaining('Error: no database'),
    expect.stringContaining('It last wrote: no licence'),
  ]);
  await daemon.logged(/com\.test\.throws .* ended: crashed.*at configure \(.*index\.js:1:/s);
  await daemon.logged(/com\.test\.exits .* ended: exited with code 3/);
  await Promise.all([daemon.logged(/nodebinder dropped \d+ lines/), daemon.logged(/^survived/)]);
  expect(await service.pid()).toBe(pid);
});
