import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { loadConfig, startSystemServer } from 'nodebinder/server';
import { expect, test } from 'vitest';
import { configSchema } from '../../packages/system-server/src/config/load-config.ts';
import { folderWith } from '../../packages/system-server/test/folder.js';
import { ROOT } from '../support/system.js';
import { run } from './support.js';

function load(content) {
  const dir = folderWith({ 'config.json': content });
  return { dir, options: loadConfig(join(dir, 'config.json')) };
}

const TEXT = `{
  // Paths count from this file.
  "apps": ["my café", { "dir": "../b", "env": { "GREETING": "é" } }],
  "stateDir": "~/state",
  "anrMs": "Infinity",
  "log": { "destination": "stderr" },
}`;

test.for([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
])('a configuration is read as %s', ([, content]) => {
  const { dir, options } = load(content);
  expect(options).toMatchObject({
    apps: [{ dir: join(dir, 'my café') }, { dir: join(dir, '../b'), env: { GREETING: 'é' } }],
    stateDir: join(homedir(), 'state'),
    anrMs: Infinity,
    log: { destination: 2 },
  });
});

test('what loadConfig gives is what startSystemServer takes', async () => {
  const server = await startSystemServer(
    load({ stateDir: null, spareProcesses: 0, log: { format: 'silent' } }).options,
  );
  await server.close();
  expect(server.stateDir).toBeNull();
});

test.for([
  ['{\n"restart": {\n"delayMS": 1}}', 'config.json:3: Unknown key "delayMS". Did you mean "delayMs"?'],
  ['{"apps": [{"dir": "a", "nodeArg": []}]}', 'Did you mean "nodeArgs"?'],
  ['{"apps": "a"}', 'apps must be a list in [ ], not "a".'],
  ['{"apps": [1]}', 'apps[0] must be a path, or an object with "dir", not 1.'],
  [
    '{"apps": [{"dir": "a", "nodeArgs": ["--import", "./x.js"]}]}',
    'nodeArgs[1] must be one Node flag with its value after "="',
  ],
  ['{"apps": [{"dir": "a", "nodeArgs": ["--stack-size=9 --trace-gc"]}]}', 'give each its own string'],
  ['{"apps": [{"dir": "a", "env": {"VERSION": 1.10}}]}', 'env.VERSION must be text in quotes'],
  ['{"idleMs": Infinity}', 'write "Infinity"'],
  ['{"idleMs": "30s"}', 'idleMs must be a number from 0 up, or "Infinity", not "30s".'],
  ['{"log": {"level": "warning"}}', 'log.level must be one of'],
])('%j is refused', ([text, message]) => {
  expect(() => load(text)).toThrow(message);
});

test('`config` checks the apps too, and prints no stack', async () => {
  const cwd = folderWith({ 'nodebinder.config.json': { apps: ['calculater'] }, 'calculator/index.js': '' });
  const stderr = `error: ${cwd}/calculater: There is no such folder. Did you mean "calculator"?\n`;
  expect(await run(['config'], { cwd })).toEqual({ code: 1, stdout: '', stderr });
});

test('a grant to a misspelt package is warned of', async () => {
  const app = { 'app/nodebinder.json': { package: 'com.test.app' }, 'app/index.js': '' };
  const cwd = folderWith({ ...app, 'nodebinder.config.json': { apps: ['app'], grants: { 'com.test.ap': ['X'] } } });
  const stderr = 'warning: grants names com.test.ap, which is not installed. Did you mean "com.test.app"?\n';
  expect(await run(['config'], { cwd })).toMatchObject({ code: 0, stderr });
});

test('docs/configuration.md has a row for every option, and one only', () => {
  const unwrap = (schema) => (schema.unwrap && !schema.element ? unwrap(schema.unwrap()) : schema);
  const names = (schema, prefix) =>
    Object.entries(schema.shape).flatMap(([key, each]) =>
      unwrap(each).shape ? names(unwrap(each), `${prefix}${key}.`) : prefix + key,
    );
  const page = readFileSync(join(ROOT, 'docs/configuration.md'), 'utf8');
  const rows = Array.from(page.matchAll(/^\| `([\w$.]+)` /gm), ([, name]) => name);
  expect(rows.toSorted()).toEqual(names(configSchema, '').toSorted());
});

test('every command is in docs/cli.md, and its help has an example', async () => {
  const commands = Array.from(
    (await run(['--help'])).stdout.matchAll(/^ {2}(?!help |nodebinder )([a-z][a-z-]+) /gm),
    ([, name]) => name,
  );
  expect(commands).toContain('logcat');
  const page = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
  expect(commands.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
  const helps = await Promise.all(commands.map(async (name) => (await run([name, '--help'])).stdout));
  expect(commands.filter((name, index) => !new RegExp(`Examples?:\\n  nodebinder ${name}`).test(helps[index]))).toEqual(
    [],
  );
});
