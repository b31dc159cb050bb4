import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../src/input/problems.ts';
import { loadApp } from '../../src/packages/load-app.ts';
import { folderWith } from '../folder.js';

const manifest = { 'nodebinder.json': { package: 'com.a' } };

test.each([
  ['src/app.ts', 'src/app.ts'],
  ['./src/app', 'src/app.js'],
  ['lib', 'lib/index.mjs'],
  [undefined, 'index.ts'],
])('main %s finds %s', (main, entry) => {
  const dir = folderWith({
    'AndroidManifest.xml': '<manifest/>',
    'package.json': { name: '@acme/calc', main },
    [entry]: '',
  });
  expect(loadApp(dir)).toMatchObject({ dir, entry: join(dir, entry), manifest: { package: 'acme.calc' } });
});

test.each([
  [{ 'androidmanifest.xml': '' }, '', 'no AndroidManifest.xml or nodebinder.json. Rename "androidmanifest.xml"'],
  [{ ...manifest, 'AndroidManifest.xml': '' }, '', 'has both'],
  [manifest, '', 'Set "main" in package.json'],
  [manifest, 'nodebinder.json', 'This is a file'],
  [{ 'calculator/x': '' }, 'calculater', 'no such folder. Did you mean "calculator"?'],
  [{ ...manifest, 'package.json': { main: 'app.js' }, 'app.ts': '' }, '', /package.json:2: .* Did you mean "app.ts"/],
  [{ ...manifest, 'package.json': { main: 'dist/app.js' } }, '', 'build the app first'],
  [{ ...manifest, 'package.json': { main: 1 } }, '', 'package.json:2: main must be a string, not 1.'],
  [{ ...manifest, 'package.json': '{\n"main"' }, '', 'package.json:2: Invalid JSON'],
])('a broken app is explained: %j', (files, path, message) => {
  const load = () => loadApp(join(folderWith(files), path));
  expect(load).toThrow(InputError);
  expect(load).toThrow(message);
});

test('two components that would be one export get a warning', () => {
  const services = [{ name: '.a.Sync' }, { name: '.b.Sync' }];
  const { warnings } = loadApp(folderWith({ 'nodebinder.json': { package: 'p', services }, 'index.js': '' }));
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining('p.a.Sync and p.b.Sync are both')]);
});
