import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startConsole } from 'nodebinder/server';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { folderWith } from '../../packages/system-server/test/folder.js';
import { CLI, Inbox, IRpc, intentFor, openSystem, ROOT, startSystem, writeApp } from '../support/system.js';

let system;
let url;

beforeAll(async () => {
  system = await openSystem();
  url = new URL((await startConsole(system.server)).url);
});
afterAll(() => system.close());

async function statusOf(path, headers = {}) {
  const [response] = await once(get(url.origin, { path, headers }), 'response');
  response.resume();
  return response.statusCode;
}

/** Connects as the page does. Rejects if it is refused. */
async function openTab(address = url, options = { origin: address.origin }) {
  const socket = new WebSocket(address, options);
  const updates = new Inbox();
  socket.on('message', (data) => updates.push(JSON.parse(data)));
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  return { socket, updates };
}

async function consoleOfItsOwn() {
  const own = await startConsole(system.server);
  onTestFinished(() => own.close());
  return new URL(own.url);
}

test('the address is on the loopback interface, with a token of its own', async () => {
  expect(url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
  expect((await consoleOfItsOwn()).search).not.toBe(url.search);
});

test.each(['/', '/main.js', '/main.css'])('%s needs the token, our Host, and no Origin but ours', async (path) => {
  const target = path + url.search;
  expect(await statusOf(target)).toBe(200);
  expect(await statusOf(target, { host: `localhost:${url.port}`, origin: `http://localhost:${url.port}` })).toBe(200);

  for (const query of ['', '?token=', `?token=${'x'.repeat(32)}`, `${url.search}x`, '?token=%']) {
    expect(await statusOf(path + query)).toBe(403);
  }
  expect(await statusOf(target, { host: `site.test:${url.port}` })).toBe(403);
  expect(await statusOf(target, { origin: 'http://site.test' })).toBe(403);
  expect(await statusOf(target, { origin: 'null' })).toBe(403);
});

test('it serves no other file, and its page may load nothing from elsewhere', async () => {
  expect(await statusOf(`/../server.js${url.search}`)).toBe(404);
  expect((await fetch(url)).headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
});

test('the socket needs the token, our Host and our Origin', async () => {
  const host = `site.test:${url.port}`;
  await expect(openTab(new URL(url.origin))).rejects.toThrow('403');
  await expect(openTab(url, {})).rejects.toThrow('403');
  await expect(openTab(url, { origin: 'http://site.test' })).rejects.toThrow('403');
  await expect(openTab(url, { origin: `http://${host}`, headers: { host } })).rejects.toThrow('403');
});

test('a command that fails is answered with the reason', async () => {
  const { socket, updates } = await openTab();
  socket.send(JSON.stringify({ id: 7, command: { type: 'launch', packageName: 'com.example.none' } }));
  const { results } = await updates.find((update) => update.results.length > 0);
  expect(results).toEqual([{ id: 7, error: expect.stringContaining('com.example.none') }]);
});

test.each([
  ['no JSON', ['{']],
  ['an unknown command', ['{"id":1,"command":{"type":"install"}}']],
  ['too long a message', [JSON.stringify({ id: 1, command: { type: 'tap', key: 'x'.repeat(20_000) } })]],
  ['a flood of commands', Array(2000).fill('{"id":1,"command":{"type":"back"}}')],
])('%s costs a tab its socket, and nobody else anything', async (_, messages) => {
  const { socket } = await openTab();
  for (const message of messages) socket.send(message);
  await once(socket, 'close');
  const { updates } = await openTab();
  expect((await updates.find(() => true)).state.processes).toEqual([]);
});

test('a tab that does not read has nothing queued for it, and catches up with the latest lines', async () => {
  const [rounds, linesPerRound] = [40, 200];
  const address = await consoleOfItsOwn();
  const [slow, fast] = [await openTab(address), await openTab(address)];
  let linesOfSlow = 0;
  const hasRound = (round) => (update) => update.log.some(({ tag }) => tag === `round ${round}`);
  slow.socket.on('message', (data) => {
    linesOfSlow += JSON.parse(data).log.length;
  });
  slow.socket.pause();
  for (let round = 1; round <= rounds; round++) {
    const record = { time: 0, level: 'info', process: 'test', tag: `round ${round}`, msg: 'x'.repeat(4000) };
    for (let line = 0; line < linesPerRound; line++) system.server.emit('event', { type: 'log', record });
    await fast.updates.find(hasRound(round));
  }
  slow.socket.resume();
  await slow.updates.find(hasRound(rounds));
  // What it does get was in the kernel's buffers.
  expect(linesOfSlow).toBeLessThan((rounds * linesPerRound) / 2);
});

test('an app goes by its label, or else by its folder', async () => {
  const files = (name, manifest) => ({ [`${name}/nodebinder.json`]: manifest, [`${name}/index.js`]: '' });
  const root = folderWith({
    ...files('one', { package: 'com.test.one', label: 'Café' }),
    ...files('tea-shop', { package: 'com.test.two' }),
  });
  const { server } = await startSystem({ apps: [join(root, 'one'), join(root, 'tea-shop')] });
  const { updates } = await openTab(new URL((await startConsole(server)).url));
  expect((await updates.find(() => true)).state.apps.map(({ label }) => label)).toEqual(['Café', 'Tea Shop']);
});

test.each([
  ['a kill', (server) => server.kill('com.test.app')],
  ['a force-stop', (server) => server.forceStop('com.test.app')],
  ['an update', (server, dir) => server.install(dir)],
])('the timeline shows %s ahead of what follows from it', async (_, end) => {
  const source = 'export class Main extends Service { onBind() { return expose({}); } }';
  const app = writeApp({ package: 'com.test.app', services: ['Main'], source });
  onTestFinished(app.remove);
  const { server } = await startSystem({ apps: [app.dir] });
  await (await server.connect()).bind(intentFor('com.test.app', 'Main'), IRpc);
  const address = new URL((await startConsole(server)).url);
  await end(server, app.dir);
  const { timeline } = await (await openTab(address)).updates.find(() => true);
  expect(timeline[0]).toMatchObject({ tag: 'death', text: expect.stringMatching(/^Killing process \d+/) });
  expect(timeline.map(({ text }) => text)).toContain('Disconnected from Main');
});

test('the timeline names the process that holds a binding, also when it ends with that process', async () => {
  const source = `export class Main extends Service { onBind() { return expose({}); } }
    export class Client extends Service {
      onCreate() { this.bindService(new Intent(this, Main), { onServiceConnected() {}, onServiceDisconnected() {} }, 1); }
    }`;
  const app = writeApp({
    package: 'com.test.app',
    services: ['Main', { name: '.Client', process: ':client', exported: true }],
    source,
  });
  onTestFinished(app.remove);
  const own = await startSystem({ apps: [app.dir] });
  const { updates } = await openTab(new URL((await startConsole(own.server)).url));
  const sourceOf = async (text) => {
    const rowIn = ({ timeline }) => timeline.find((row) => row.text === text);
    return rowIn(await updates.find(rowIn)).source;
  };
  await (await own.connect()).startService(intentFor('com.test.app', 'Client'));
  expect(await sourceOf('Connected to Main')).toBe('com.test.app:client');
  process.kill(await own.pidOf('com.test.app:client'), 'SIGKILL');
  expect(await sourceOf('Unbound from Main')).toBe('com.test.app:client');
});

test('a 17th tab is refused', async () => {
  const address = await consoleOfItsOwn();
  await Promise.all(Array.from({ length: 16 }, () => openTab(address)));
  await expect(openTab(address)).rejects.toThrow('503');
});

test('a port in use, a bad option and a closed server are named, and leave no listener', async () => {
  const { server } = await startSystem();
  const listeners = server.listenerCount('event');
  await expect(startConsole(server, { port: Number(url.port) })).rejects.toThrow(`port ${url.port} (EADDRINUSE)`);
  await expect(startConsole(server, { prot: 1 })).rejects.toThrow('Did you mean "port"');
  await expect(startConsole({})).rejects.toThrow('what startSystemServer gives');
  await server.close();
  await expect(startConsole(server)).rejects.toThrow('shutting down');
  expect(server.listenerCount('event')).toBe(listeners);
});

test('closing the server closes the console and its tabs', async () => {
  const { server } = await startSystem();
  const address = new URL((await startConsole(server)).url);
  const { socket } = await openTab(address);
  await Promise.all([once(socket, 'close'), server.close()]);
  await expect(openTab(address)).rejects.toThrow('ECONNREFUSED');
});

test('what `npm start` runs prints the address of a console with both demo apps, and ends at Ctrl-C', async () => {
  const config = join(ROOT, 'apps/nodebinder.config.json');
  const child = spawn(process.execPath, [CLI, 'serve', '--console', '--config', config, '--dir', folderWith()], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  onTestFinished(() => child.kill());
  const [line] = await once(createInterface(child.stderr), 'line');
  const { updates } = await openTab(new URL(line.replace('Console: ', '')));
  const { state, log } = await updates.find(() => true);
  expect(state.apps.map(({ label }) => label)).toEqual(['Android Services', 'Remote Application']);
  expect(JSON.stringify(log)).not.toContain('token');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
