import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { captureStack, isBeingDebugged } from '../../src/os/index.ts';
import { BLOCK, runApp, until, writeScript } from './support.js';

const AMPLE_MS = 30_000;
const IDLE = 'setInterval(() => {}, 60000);';
const SPIN = `function spin() { for (;;); }
function onCreate() { console.log('ready'); spin(); }
setImmediate(onCreate);`;

async function ready(source, options) {
  const app = runApp(source, options);
  await app.line(/ready/);
  return app;
}

async function urlOf(app) {
  return /ws:\S+/.exec(await app.line(/Debugger listening/))[0];
}

async function attach(url) {
  const session = new WebSocket(url).on('error', () => {});
  onTestFinished(() => session.terminate());
  await once(session, 'open');
  return session;
}

/** The app prints 'ready' a moment before it gets stuck, so a first look may come too early. */
function expectStack(app, pattern) {
  return expect.poll(() => captureStack(app, AMPLE_MS), { timeout: AMPLE_MS }).toMatch(pattern);
}

test('a synchronous loop gives its stack, again and again, and the capture leaves no trace', async () => {
  const app = await ready(SPIN);
  for (let round = 0; round < 3; round++) {
    await expectStack(app, /^ {4}at spin \(file:\S+app\.cjs:1:\d+\)\n {4}at Immediate\.onCreate \(\S+:2:\d+\)/);
    expect(isBeingDebugged(app)).toBe(false);
  }
  app.kill();
  expect((await app.exited).stderrTail).toBe('');
  expect(app.lines).toEqual([{ text: 'ready', stream: 'stdout' }]);
});

test('the process runs on after a capture', async () => {
  const flag = writeScript('');
  const app = await ready(`console.log('ready'); while (require('fs').existsSync(${JSON.stringify(flag)}));`);
  await expectStack(app, /app\.cjs/);
  rmSync(flag);
  expect(await app.exited).toMatchObject({ code: 0 });
});

test('a deep stack is cut short, and an unfinished line on stderr is no obstacle', async () => {
  const app = await ready(`process.stderr.write('working...');
    (function dive(n) { if (n > 0) dive(n - 1); else { console.log('ready'); ${BLOCK} } })(500);`);
  await expectStack(app, /^(?: {4}at .*\n){50} {4}\.\.\. \d+ more$/);
});

test('a process that is in a system call, stopped or dead gives null', async () => {
  const blocked = await ready("require('child_process').execSync('echo ready; sleep 60', { stdio: 'inherit' });");
  const stopped = await ready(`console.log('ready'); ${IDLE}`);
  stopped.kill('SIGSTOP');
  expect(await Promise.all([captureStack(blocked, 300), captureStack(stopped, 300)])).toEqual([null, null]);
  expect([isBeingDebugged(blocked), isBeingDebugged(stopped)]).toEqual([false, false]);

  const pending = captureStack(stopped, 600_000);
  stopped.kill();
  expect([await pending, await captureStack(stopped, 600_000)]).toEqual([null, null]);
});

test("an address that is not in the inspector's form is not connected to", async () => {
  let connections = 0;
  const server = createServer((socket) => {
    connections++;
    socket.destroy();
  });
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const notice = `Debugger listening on ws://127.0.0.1:${server.address().port}/other`;
  const app = await ready(`process.on('SIGUSR1', () => console.error('${notice}')); console.log('ready'); ${IDLE}`);
  expect(await captureStack(app, AMPLE_MS)).toBe(null);
  expect(connections).toBe(0);
});

test('an inspector that the daemon opened does not publish its URL', async () => {
  const app = await ready(`console.log('ready'); ${BLOCK}`);
  const { host } = new URL(await app.inspector.url(() => app.kill('SIGUSR1')));
  expect((await fetch(`http://${host}/json/list`)).status).toBe(404);
});

test("pitfall 5: a process is being debugged while a user's session lasts", async () => {
  const app = await ready(`console.log('ready'); ${BLOCK}`, { nodeArgs: ['--inspect'] });
  const url = await urlOf(app);
  await expectStack(app, /app\.cjs/);
  expect(isBeingDebugged(app)).toBe(false);
  const session = await attach(url);
  await until(() => isBeingDebugged(app));
  expect(await captureStack(app, AMPLE_MS)).toBe(null);
  session.terminate();
  await until(() => !isBeingDebugged(app));
});

test.each([
  ['--inspect-brk', IDLE, ['--inspect-brk']],
  ['inspector.open()', `require('inspector').open(0, '127.0.0.1', true); ${IDLE}`, []],
])('a process that waits in %s is being debugged until its debugger has left', async (_, source, nodeArgs) => {
  const app = runApp(source, { nodeArgs });
  const url = await urlOf(app);
  expect(isBeingDebugged(app)).toBe(true);
  const session = await attach(url);
  await app.line(/Debugger attached/);
  expect(isBeingDebugged(app)).toBe(true);
  session.terminate();
  await until(() => !isBeingDebugged(app));
});
