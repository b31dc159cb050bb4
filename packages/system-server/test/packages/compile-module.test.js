import { mkdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as esbuild from 'esbuild';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { compileModule } from '../../src/packages/compile-module.ts';
import { folderWith, writeFiles } from '../folder.js';

function project(files) {
  const dir = folderWith(files);
  const elsewhere = folderWith({ 'sdk.mjs': 'export const sdk = "the host\'s";', 'deep/er/.keep': '' });
  symlinkSync(join(elsewhere, 'deep/er'), join(elsewhere, 'link'));
  const options = { cacheDir: join(elsewhere, 'link/cache'), sdkUrl: pathToFileURL(join(elsewhere, 'sdk.mjs')).href };
  const compile = () => compileModule(join(dir, 'main.ts'), options);
  const run = async () => (await execa(process.execPath, ['--enable-source-maps', await compile()])).stdout;
  return { dir, options, compile, run };
}

test('a JavaScript entry is returned as it is', async () => {
  expect(await compileModule('/app/main.mjs', project({}).options)).toBe('/app/main.mjs');
});

test('imports resolve as from the source, and nodebinder to the given SDK', async () => {
  const { run } = project({
    'main.ts': `
      import { createRequire } from 'module';
      import { sdk } from 'nodebinder';
      import { format } from 'dual';
      import { near } from './sub/near.js';
      import { viaJs } from './plain.js';
      import legacy from './legacy.cjs';
      import old from './old.cts';
      import data from './data.json' with { type: 'json' };
      import { alias } from '#alias';
      const require = createRequire(import.meta.url);
      const optional = await import('absent').catch((error) => error.code);
      console.log([sdk, format, require('dual').format, near, viaJs, legacy, old, data.n, alias, optional].join());`,
    'package.json': { type: 'module', imports: { '#alias': './alias.ts' } },
    'alias.ts': 'export const alias: string = "alias";',
    'data.json': { n: 7 },
    'plain.js': 'export { sdk as viaJs } from "nodebinder";',
    'legacy.cjs': 'module.exports = require("node:path").basename(__filename);',
    'old.cts': 'module.exports = require("dual").format as string;',
    'sub/near.ts': 'export { format as near } from "dual";',
    'sub/node_modules/dual/index.js': 'exports.format = "near";',
    'node_modules/nodebinder/index.js': 'exports.sdk = "a second copy";',
    'node_modules/dual/package.json': { exports: { module: './no.js', import: './a.mjs', require: './b.cjs' } },
    'node_modules/dual/a.mjs': 'export const format = import.meta.url.split("/").pop();',
    'node_modules/dual/b.cjs': 'exports.format = "b.cjs";',
  });
  expect(await run()).toBe("the host's,a.mjs,b.cjs,near,the host's,legacy.cjs,b.cjs,7,alias,ERR_MODULE_NOT_FOUND");
});

test('import.meta and stack traces point at each source file', async () => {
  const { dir, run } = project({
    'main.ts': `import { meta, fail } from './sub dir/é.ts';
      const { url } = import.meta;
      console.log(JSON.stringify([url, meta.dirname, meta.filename, meta.resolve('./x'), fail().stack]));`,
    'sub dir/é.ts':
      '#!/usr/bin/env node\nexport const meta = import.meta;\nexport const fail = (): Error => new Error();',
  });
  const [url, dirname, filename, resolved, stack] = JSON.parse(await run());
  expect([fileURLToPath(url), dirname, filename, fileURLToPath(resolved)]).toEqual(
    ['main.ts', 'sub dir', 'sub dir/é.ts', 'sub dir/x'].map((path) => join(dir, path)),
  );
  expect(stack).toContain(`${filename}:3:34`);
});

test('await using and enums run, and classes keep their names', async () => {
  const { run } = project({
    'other.ts': 'export class Worker {}',
    'main.ts': `
      import { Worker as Other } from './other.ts';
      class Worker {}
      enum Step { Body = 'body' }
      { await using it = { async [Symbol.asyncDispose]() { console.log('disposed'); } }; console.log(Step.Body); }
      console.log(Worker.name, Other.name);`,
  });
  expect(await run()).toBe('body\ndisposed\nWorker Worker');
});

test.each([
  ['\nconst é = "é" +;', 'lib.ts:2:16: Unexpected ";"'],
  ['function f() {\n  import.meta.url;', 'lib.ts:2:19: Unexpected end of file'],
  ['import "absent";', 'lib.ts:1:8: Cannot find "absent". Install the package'],
  ['import "./absent.ts";', 'lib.ts:1:8: Cannot find "./absent.ts"'],
])('the error in %j has file, line, column and cause, and goes once it is mended', async (source, message) => {
  const { dir, compile, run } = project({ 'main.ts': 'import "./lib.ts";', 'lib.ts': source });
  await expect(compile()).rejects.toThrow(`${dir}/${message}`);
  writeFiles(dir, { 'lib.ts': 'console.log("mended");' });
  expect(await run()).toBe('mended');
});

test('it compiles again only when an input or the output has changed', async () => {
  const { dir, compile, run } = project({
    'main.ts': 'import { n } from "./n.ts"; import v from "dep"; class A { x; } console.log(n, v, "x" in new A());',
    'n.ts': 'export const n = 1;',
    'tsconfig.json': { extends: './base' },
    'base.json': {},
    'v1/index.js': 'module.exports = "v1";',
    'v1/package.json': {},
    'v2/index.js': 'module.exports = "v2";',
    'v2/package.json': {},
  });
  const link = join(dir, 'node_modules/dep');
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync('../v1', link);
  const [output] = await Promise.all([compile(), compile()]);
  const { ino } = statSync(output);
  writeFiles(dir, { 'unrelated.ts': '', 'n.ts': 'export const n = 1;' });
  expect(await run()).toBe('1 v1 true');
  expect(statSync(output).ino).toBe(ino);

  writeFiles(dir, { 'n.ts': 'export const n = 2;' });
  expect(await run()).toBe('2 v1 true');
  rmSync(link);
  symlinkSync('../v2', link);
  expect(await run()).toBe('2 v2 true');
  writeFiles(dir, { 'base.json': { compilerOptions: { useDefineForClassFields: false } } });
  expect(await run()).toBe('2 v2 false');
  writeFileSync(output, 'damaged(');
  expect(await run()).toBe('2 v2 false');
});

test("a program that compiles exits by itself, and a host's own esbuild goes on working", async () => {
  const { dir, options, compile } = project({ 'main.ts': 'export const n: number = 5;' });
  const host = await esbuild.context({
    entryPoints: [fileURLToPath(new URL('../../src/packages/compile-module.ts', import.meta.url))],
    outfile: join(dir, 'compiler.mjs'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  onTestFinished(() => esbuild.stop());
  await compile();
  await host.rebuild();

  symlinkSync(fileURLToPath(new URL('../../../../node_modules', import.meta.url)), join(dir, 'node_modules'));
  writeFiles(dir, {
    'program.mjs': `
      import { pathToFileURL } from 'node:url';
      import { compileModule } from './compiler.mjs';
      const output = await compileModule('main.ts', ${JSON.stringify({ ...options, cacheDir: 'cache' })});
      console.log((await import(pathToFileURL(output))).n);`,
  });
  expect((await execa(process.execPath, ['program.mjs'], { cwd: dir, env: { FORCE_COLOR: '0' } })).stdout).toBe('5');
});
