import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'nodebinder';
import { startSystemServer } from 'nodebinder/server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../packages/system-server/test/folder.js';
import { IRpc, intentFor, ROOT, startSystem, writeApp } from './support/system.js';

const PACKAGE = 'com.test.app';
const MANIFEST = { package: PACKAGE, services: [{ name: '.Main', exported: true }] };
const main = intentFor(PACKAGE, 'Main');
const CLASS = "class Main extends Service { onCreate() { Log.i('trace', 'created'); } }";

async function expectToRun(app) {
  const system = await startSystem({ apps: [app] });
  await (await system.connect()).startService(main);
  const outcome = await Promise.race([system.trace.next(), system.event('gave-up')]);
  expect(outcome).toBe('created');
}

async function failureOf(files) {
  const system = await startSystem({ apps: [folderWith({ 'nodebinder.json': MANIFEST, ...files })] });
  const { message } = await (await system.connect()).bind(main, IRpc).catch((error) => error);
  return { system, message };
}

describe('an app shares the SDK of its host', () => {
  test.each([
    ['index.mjs', `import { Log, Service } from 'nodebinder'; export ${CLASS}`],
    [
      'index.cjs',
      `const { Log, Service } = require('nodebinder'); module.exports = Object.freeze({ Main: ${CLASS} });`,
    ],
    ['index.ts', `import { Log, Service } from 'nodebinder'; enum Unused { A } export ${CLASS}`],
  ])('as %s, with no nodebinder installed', (name, source) =>
    expectToRun(folderWith({ 'nodebinder.json': MANIFEST, [name]: source })),
  );

  test('with another copy installed', async () => {
    const app = writeApp({ ...MANIFEST, source: `export ${CLASS}` });
    onTestFinished(app.remove);
    const copy = join(app.dir, 'node_modules/nodebinder');
    rmSync(copy);
    mkdirSync(copy);
    for (const name of ['package.json', 'dist']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    await expectToRun(app.dir);
  });
});

describe('an app that cannot run says why', () => {
  test('a TypeScript error has its file and line', async () => {
    const { message } = await failureOf({ 'index.ts': '\nexport class Main extends {' });
    expect(message).toMatch(/index\.ts:2:\d+: /);
  });

  test('an export that is not a Service is named', async () => {
    const { message } = await failureOf({ 'index.ts': 'export class Main {}' });
    expect(message).toMatch(/Main in .*index\.ts must be a class that extends nodebinder's Service/);
  });

  test('a throw in TypeScript is logged with a stack that points at the source', async () => {
    const { system, message } = await failureOf({ 'index.ts': 'type T = 1;\n\nthrow new Error("no database");' });
    expect(message).toContain('no database');
    expect((await system.logged(/ended: crashed/)).msg).toMatch(/index\.ts:3:/);
  });
});

test("an app's output and Log are logged under its process", async () => {
  const source = `export class Main extends Service {
    onCreate() { console.log('out'); console.error('err'); Log.w('Mine', 'logged'); }
  }`;
  const system = await startSystem({ apps: [{ ...MANIFEST, source }] });
  await (await system.connect()).startService(main);
  const records = await Promise.all([/^out$/, /^err$/, /^logged$/].map((pattern) => system.logged(pattern)));
  const from = { process: PACKAGE, pid: await system.pidOf(PACKAGE) };
  expect(records).toMatchObject(['stdout', 'stderr', 'Mine'].map((tag) => ({ ...from, tag })));
});

describe('bad input to the daemon and to connect', () => {
  test('a misspelt or impossible option is named', async () => {
    await expect(startSystemServer({ restart: { delayMS: 1 } })).rejects.toThrow(
      'There is no option restart.delayMS. Did you mean "delayMs"?',
    );
    await expect(startSystemServer({ idleMs: -1 })).rejects.toThrow('idleMs: must be a number from 0 up');
  });

  test('connect says at once that no daemon is running, and how to start one', async () => {
    const dir = folderWith();
    for (const each of [dir, join(dir, 'absent')]) {
      await expect(connect({ dir: each })).rejects.toThrow(/No system_server is running in .*nodebinder serve/);
    }
  });

  test('an app that is not installed cannot be acted as, and a closed server takes no client', async () => {
    const { server } = await startSystem({ apps: [MANIFEST] });
    await expect(server.connect({ as: 'com.test.ap' })).rejects.toThrow('Did you mean "com.test.app"?');
    const context = await server.connect();
    await server.close();
    await context.closed;
    await expect(context.startService(main)).rejects.toMatchObject({ name: 'DeadObjectException' });
    await expect(server.connect()).rejects.toThrow('shutting down');
  });
});
