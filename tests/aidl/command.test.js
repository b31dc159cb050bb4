import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, writeFiles } from '../../packages/system-server/test/folder.js';
import { here } from './support.js';

const run = (cwd, ...args) =>
  execa(process.execPath, [here('../../dist/cli.js'), 'aidl', ...args], { cwd, reject: false });

test('it compiles with include roots and supplied classes, and --check fails once the source changes', async () => {
  const dir = folderWith({
    'src/a/b/IFoo.aidl': 'package a.b; import c.Point; interface IFoo { Point f(); }',
    'lib/c/Point.aidl': 'package c; parcelable Point;',
    'point.js': '',
  });
  const args = ['-I', 'lib', '-o', 'out', '--js', '--parcelable', 'c.Point=./point.js', 'src'];
  expect(await run(dir, ...args)).toMatchObject({ exitCode: 0, stdout: 'Wrote 4 of 4 files in out.', stderr: '' });
  expect(readFileSync(join(dir, 'out/a/b/IFoo.js'), 'utf8')).toContain("import { Point } from '../../../point.js';");
  expect(await run(dir, '--check', ...args)).toMatchObject({ exitCode: 0, stdout: 'out is up to date (4 files).' });
  writeFiles(dir, { 'src/a/b/IFoo.aidl': 'package a.b; import c.Point; interface IFoo { Point g(); }' });
  const stale = expect.stringContaining('out/a/b/IFoo.js: error: the output is missing or stale');
  expect(await run(dir, '--check', ...args)).toMatchObject({ exitCode: 1, stderr: stale });
});

test('errors go to stderr, with exit code 1 and no output', async () => {
  const dir = folderWith({ 'IFoo.aidl': 'interface IFoo {\n  short f();\n  void g(int[] a);\n}' });
  const { exitCode, stdout, stderr } = await run(dir, '-o', 'out', 'IFoo.aidl');
  expect(stderr.match(/^IFoo\.aidl:\d+:\d+: error/gm)).toEqual(['IFoo.aidl:2:3: error', 'IFoo.aidl:3:10: error']);
  expect([exitCode, stdout, readdirSync(dir)]).toEqual([1, '', ['IFoo.aidl']]);
});

test('--watch outlives an error, and compiles when it is mended', async () => {
  const dir = folderWith({ 'src/E.aidl': 'enum E {' });
  const watching = run(dir, '--watch', '-o', 'out', 'src');
  onTestFinished(async () => {
    watching.kill();
    await watching;
  });
  const [errors, results] = ['stderr', 'stdout'].map((from) => watching.iterable({ from }));
  expect((await errors.next()).value).toContain('src/E.aidl:1:9: error');
  writeFiles(dir, { 'src/E.aidl': 'enum E { A }' });
  expect((await results.next()).value).toBe('Wrote 1 of 1 file in out.');
});
