import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { folderWith } from '../packages/system-server/test/folder.js';

const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const run = (...args) => execa(process.execPath, [cli, 'manifest', ...args], { reject: false });

test('it prints the resolved manifest on stdout and warnings on stderr', async () => {
  const services = [{ name: '.S', intentFilters: [{ actions: ['go'] }] }];
  const file = join(folderWith({ 'nodebinder.json': { services } }), 'nodebinder.json');
  const [plain, json] = await Promise.all([run(file, '--package', 'a.b'), run(file, '--package', 'a.b', '--json')]);
  expect(JSON.parse(plain.stdout).services).toMatchObject([{ name: 'a.b.S', exported: false }]);
  expect(json.stdout).toBe(JSON.stringify(JSON.parse(plain.stdout)));
  expect(json.stderr).toContain(`warning: ${file}:3: a.b.S has an intent filter`);
  expect([plain.exitCode, json.exitCode]).toEqual([0, 0]);
});

test('a fault gives one line and exit code 1', async () => {
  const file = join(folderWith(), 'missing.xml');
  expect(await run(file)).toMatchObject({ exitCode: 1, stdout: '', stderr: `error: ${file}: There is no such file.` });
});
