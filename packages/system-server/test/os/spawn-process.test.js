import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { spawnProcess } from '../../src/os/index.ts';
import { BLOCK, bundle, grandchild, newReaper, runApp, scratch, start, untilGone, writeScript } from './support.js';

const CHANNEL = "const channel = new (require('net').Socket)({ fd: 3 });";

test('the channel is duplex', async () => {
  const { channel } = runApp(`${CHANNEL} channel.pipe(channel);`);
  channel.resume().write('ping');
  expect(String(await once(channel, 'data'))).toBe('ping');
});

test("nobody reads the channel, even after the child's death", async () => {
  const { channel, exited } = runApp(`${CHANNEL} channel.write('last words', () => process.exit(3));`);
  expect(await exited).toEqual({ code: 3, signal: null, stderrTail: '' });
  expect(channel.bytesRead).toBe(0);
  expect(await text(channel)).toBe('last words');
});

test('pitfall 22: writing to a dead child raises nothing', async () => {
  const { channel, exited } = runApp('');
  await exited;
  expect(await new Promise((resolve) => channel.write('x', resolve))).toMatchObject({ code: 'EPIPE' });
});

test('an app that throws leaves its stack, even after a flood', async () => {
  const { exited } = runApp(`
    const noise = Buffer.from('noise\\n'.repeat(10));
    for (let i = 0; i < 5000; i++) require('fs').writeSync(2, noise);
    (function load() { throw new Error('broken import'); })();`);
  const { code, stderrTail } = await exited;
  expect(code).toBe(1);
  expect(stderrTail).toMatch(/Error: broken import\n +at load /);
  expect(stderrTail.length).toBeLessThanOrEqual(8192);
});

test('output comes as lines of its stream, with the unfinished last one', async () => {
  const app = runApp("process.stdout.write('one\\r\\n\\ntwo'); process.stderr.write('three');");
  await app.exited;
  const of = (name) => app.lines.filter(({ stream }) => stream === name).map((line) => line.text);
  expect([of('stdout'), of('stderr')]).toEqual([['one', '', 'two'], ['three']]);
});

test('every line of a flood is delivered or counted, and each report stands in its gap', async () => {
  const app = runApp(
    'for (let i = 0; i < 300; i++) console.log(Array.from({ length: 1000 }, (_, j) => i * 1000 + j).join("\\n"));',
  );
  await app.exited;
  let next = 0;
  for (const line of app.lines) {
    const dropped = /dropped (\d+) lines/.exec(line.text)?.[1];
    if (dropped) next += Number(dropped);
    else expect(Number(line.text)).toBe(next++);
  }
  expect(next).toBe(300_000);
  expect(app.lines.length).toBeLessThan(next);
});

test('pitfall 21: a child leads its own group, which dies with it', async () => {
  // With no environment the grandchild has no mark, so only its group can give it away.
  const app = runApp(`${grandchild({ env: {} })} ${BLOCK}`);
  const pid = await app.grandchildPid();
  expect(Number(execFileSync('ps', ['-o', 'pgid=', '-p', String(pid)]))).toBe(app.pid);
  process.kill(app.pid, 'SIGTERM');
  expect(await app.exited).toMatchObject({ code: null, signal: 'SIGTERM' });
  await untilGone(pid);
});

test('a grandchild out of reach that holds the output open does not hold up the exit', async () => {
  const app = runApp(`${grandchild({ detached: true, env: {} })} process.stdout.write('partial'); process.exit();`);
  const pid = await app.grandchildPid();
  onTestFinished(() => process.kill(pid, 'SIGKILL'));
  await app.exited;
  expect(app.lines.at(-1).text).toBe('partial');
});

test('kill() sends nothing once the pid is free for reuse', async () => {
  const app = runApp(BLOCK);
  app.kill();
  expect(await app.exited).toMatchObject({ signal: 'SIGKILL' });
  const kill = vi.spyOn(process, 'kill');
  onTestFinished(() => kill.mockRestore());
  app.kill();
  expect(kill).not.toHaveBeenCalled();
});

test.each([
  ['a missing directory', () => ({ cwd: join(scratch(), 'missing') }), /cwd.*missing/],
  ['a file as the directory', () => ({ cwd: writeScript('') }), /cwd.*not a directory/],
  ['a zero byte in the environment', () => ({ env: { BAD: '\0' } }), /BAD/],
])('%s is reported through exited', async (_, options, message) => {
  const app = runApp('', options());
  expect([app.pid, app.channel]).toEqual([undefined, undefined]);
  expect((await app.exited).error.message).toMatch(message);
});

test('running out of descriptors fails that spawn alone', async () => {
  const program = bundle(`
    import { closeSync, openSync } from 'node:fs';
    import { Reaper, spawnProcess } from './os/index.ts';
    const options = { script: process.argv[2], reaper: new Reaper() };
    const held = [];
    try { for (;;) held.push(openSync('/dev/null')); } catch {}
    const outcomes = new Set();
    while (!outcomes.has(0)) {
      const child = spawnProcess(options);
      const { error, code } = await child.exited;
      child.channel?.destroy();
      outcomes.add(error?.code ?? code);
      closeSync(held.pop());
    }
    await options.reaper.close();
    console.log(JSON.stringify([...outcomes]));`);
  const daemon = start('/bin/sh', ['-c', 'ulimit -n 64; exec "$@"', 'sh', process.execPath, program, writeScript('')]);
  expect(await daemon.next()).toEqual(['EMFILE', 0]);
  expect(await daemon.exited).toEqual([0, null]);
});

test("the daemon's environment is inherited, and its flags are not", async () => {
  vi.stubEnv('NODE_OPTIONS', '--inspect-brk=127.0.0.1:0 --no-deprecation --inspect-port 0');
  vi.stubEnv('KEPT', 'yes');
  vi.stubEnv('REMOVED', 'yes');
  onTestFinished(() => vi.unstubAllEnvs());
  const app = runApp('console.log(JSON.stringify({ env: process.env, gc: typeof gc, title: process.title }));', {
    env: { ADDED: 'yes', REMOVED: undefined },
    nodeArgs: ['--title=given'],
  });
  const seen = JSON.parse(await app.line(/^{/));
  expect(seen).toMatchObject({ gc: 'undefined', title: 'given' });
  expect(seen.env).toMatchObject({ NODE_OPTIONS: '--no-deprecation', KEPT: 'yes', ADDED: 'yes' });
  expect(seen.env).not.toHaveProperty('REMOVED');
});

test('spawning installs no handlers, and kills leave no descriptors or timers', async () => {
  const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
  const before = listeners();
  const options = { script: writeScript(BLOCK), reaper: newReaper() };
  const cycle = async () => {
    const child = spawnProcess(options);
    expect(listeners()).toEqual(before);
    child.kill();
    await child.exited;
    await once(child.channel.destroy(), 'close');
    return readdirSync('/dev/fd').length + process.getActiveResourcesInfo().length;
  };
  const baseline = await cycle();
  for (let round = 0; round < 50; round++) await cycle();
  // The test runner's own timers come and go.
  expect(await cycle()).toBeLessThan(baseline + 5);
});
