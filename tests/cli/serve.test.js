import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'nodebinder';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { folderWith, writeFiles } from '../../packages/system-server/test/folder.js';
import { IRpc, intentFor, writeApp } from '../support/system.js';
import { follow, run } from './support.js';

const PROBE = `export class Main extends Service {
  onBind() {
    return expose({ about: async () => ({
      pid: process.pid, env: { ...process.env }, flags: process.execArgv, inspector: (await import('node:inspector')).url(),
    }) });
  }
}`;

function appWith(options) {
  const app = writeApp({ services: ['Main'], source: PROBE, ...options });
  onTestFinished(app.remove);
  return app.dir;
}

/** Short enough for the sockets in it. */
function runtimeDir() {
  const dir = mkdtempSync(join(tmpdir(), 'nb-cli-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

async function serve(args, options) {
  const daemon = follow(['serve', ...args], options);
  const failed = daemon.ended.then(() => Promise.reject(new Error(daemon.err.items.join('\n'))));
  await Promise.race([daemon.printed(/Ready in/), failed]);
  return daemon;
}

async function bind(dir, packageName) {
  const context = await connect({ dir });
  onTestFinished(() => context.close());
  return (await context.bind(intentFor(packageName, 'Main'), IRpc)).service;
}

test('a configuration file gives each app its environment and flags, and tells the commands where the daemon is', async () => {
  const dir = runtimeDir();
  const tuned = {
    dir: appWith({ package: 'com.test.tuned' }),
    env: { PORT: 80, SECRET: null },
    nodeArgs: ['--max-old-space-size=99'],
  };
  const cwd = folderWith({ 'nodebinder.config.json': { dir, stateDir: 'state', apps: [tuned], spareProcesses: 0 } });
  const options = { cwd, env: { SECRET: 'kept' } };
  const first = await serve(['--inspect', 'com.test.tuned=0'], options);
  await run(['install', appWith({ package: 'com.test.plain' })], options);

  const [own, plain] = await Promise.all(
    ['tuned', 'plain'].map(async (name) => (await bind(dir, `com.test.${name}`)).about()),
  );
  expect([own.env.PORT, own.env.SECRET, plain.env.PORT, plain.env.SECRET]).toEqual([
    '80',
    undefined,
    undefined,
    'kept',
  ]);
  expect(own.flags).toContain('--max-old-space-size=99');
  expect(plain.inspector).toBeUndefined();
  await first.printed(new RegExp(`Debugger listening on ${own.inspector}`));

  // The next daemon can start as soon as `shutdown` returns, and installs what the last one was told to.
  expect(await run(['shutdown'], options)).toEqual({ code: 0, stdout: 'Shut down\n', stderr: '' });
  await serve([], options);
  expect(await first.ended).toBe(0);
  const { apps } = JSON.parse((await run(['dumpsys', '--json'], options)).stdout);
  expect(apps.map(({ packageName }) => packageName)).toEqual(['com.test.tuned', 'com.test.plain']);
});

test('--inspect-brk holds a process until a debugger lets it run', async () => {
  const dir = runtimeDir();
  const daemon = await serve([
    '--dir',
    dir,
    '--no-state',
    '--inspect-brk',
    'com.test.app=0',
    appWith({ package: 'com.test.app' }),
  ]);
  const bound = bind(dir, 'com.test.app');
  const [url] = /ws:[^"]+/.exec(await daemon.printed(/Debugger listening/));
  const session = new WebSocket(url);
  onTestFinished(() => session.terminate());
  const send = (method) => session.send(JSON.stringify({ id: 1, method }));
  const paused = new Promise((resolve) => session.on('message', (text) => /Debugger\.paused/.test(text) && resolve()));
  await once(session, 'open');
  for (const method of ['Debugger.enable', 'Runtime.runIfWaitingForDebugger']) send(method);
  await paused;
  send('Debugger.resume');
  expect((await (await bound).about()).inspector).toBe(url);
});

test('a misspelt process to inspect is named', async () => {
  const result = await run([
    'serve',
    '--dir',
    runtimeDir(),
    '--no-state',
    '--inspect',
    'com.test.ap',
    appWith({ package: 'com.test.app' }),
  ]);
  expect(result).toEqual({
    code: 1,
    stdout: '',
    stderr: 'error: No app has a process com.test.ap to inspect. Did you mean "com.test.app"?\n',
  });
});

test('--watch compiles AIDL and restarts only the app that changed, and not for a mistake or for data', async () => {
  const aidl = (limit) => `package t; interface ILimits { const int MAX = ${limit}; }`;
  const edited = appWith({
    package: 'com.test.edited',
    source: `import { ILimits } from './generated/t/ILimits.js';
      import { word } from './lib/word.js';
      export class Main extends Service { onBind() { return expose({ say: () => word + ILimits.MAX, pid: () => process.pid }); } }`,
    files: {
      'package.json': {
        type: 'module',
        main: 'index.js',
        nodebinder: { aidl: { inputs: ['aidl'], out: 'generated', js: true } },
      },
      'aidl/t/ILimits.aidl': aidl(1),
      'lib/word.js': "export const word = 'a';",
    },
  });
  const dir = runtimeDir();
  const daemon = await serve(['--watch', '--no-state', '--dir', dir, edited, appWith({ package: 'com.test.other' })]);
  const [service, other] = await Promise.all([bind(dir, 'com.test.edited'), bind(dir, 'com.test.other')]);
  const [{ pid: otherPid }, firstPid] = await Promise.all([other.about(), service.pid()]);
  // Until this process has seen the death too, a call would count as in flight.
  const restarted = () =>
    Promise.all([
      new Promise((binderDied) => service.binder.linkToDeath({ binderDied })),
      daemon.printed(/ended: its app was updated/),
    ]);
  expect(await service.say()).toBe('a1');

  writeFiles(edited, { 'data.json': {}, 'lib/word.js': 'export const word = ;' });
  await daemon.printed(/has a mistake.*word\.js:1:21/);
  expect(await service.pid()).toBe(firstPid);

  // As many editors save.
  writeFiles(edited, { 'lib/word.js.tmp': "export const word = 'b';" });
  renameSync(join(edited, 'lib/word.js.tmp'), join(edited, 'lib/word.js'));
  await restarted();
  expect(await service.say()).toBe('b1');

  writeFiles(edited, { 'aidl/t/ILimits.aidl': aidl(2) });
  await restarted();
  expect(await service.say()).toBe('b2');
  expect((await other.about()).pid).toBe(otherPid);
  expect(daemon.out.items.filter((line) => /has changed/.test(line))).toHaveLength(2);
});

test('--watch keeps clients bound through entries that do not load, but a new client gets the failure', async () => {
  const dir = runtimeDir();
  const app = appWith({
    package: 'com.test.app',
    source: `import { word } from './word.js';
      export class Main extends Service { onBind() { return expose({ say: () => word }); } }`,
    files: { 'word.js': "export const word = 'a';" },
  });
  const daemon = await serve(['--watch', '--no-state', '--dir', dir, app]);
  const service = await bind(dir, 'com.test.app');
  const save = (code) => writeFiles(app, { 'word.js': `export const word = 'b'; ${code}` });

  save("throw new Error('first slip');");
  await daemon.printed(/ended: .*first slip/);
  save('process.exit(42);');
  await daemon.printed(/ended: .*code 42/);
  save('');
  expect(await service.say()).toBe('b');

  save("throw new Error('second slip');");
  await daemon.printed(/ended: .*second slip/);
  await expect(bind(dir, 'com.test.app')).rejects.toThrow('second slip');
});
