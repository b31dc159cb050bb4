import { EventEmitter, on } from 'node:events';
import { mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compile, watch } from '../src/index.ts';
import { compileFiles, project, readTree, writeFiles } from './support.js';

const FILES = { 'p/A.aidl': 'package p; enum A { ONE }', 'p/B.aidl': 'package p; enum B { ONE }' };
const NEW_A = { 'p/A.aidl': 'package p; enum A { ONE, TWO }' };

async function compiled() {
  const options = project(FILES);
  await compile(options);
  return { options, src: options.inputs[0], out: options.out, before: readTree(options.out) };
}

test('only the files that changed are written', async () => {
  const { options, src, out } = await compiled();
  const { ino } = statSync(join(out, 'p/B.ts'));
  writeFiles(src, NEW_A);
  expect((await compile(options)).changed).toEqual([join(out, 'p/A.ts')]);
  expect(statSync(join(out, 'p/B.ts')).ino).toBe(ino);
});

test('an error in one file leaves all the output as it was', async () => {
  const { options, src, out, before } = await compiled();
  writeFiles(src, { ...NEW_A, 'p/B.aidl': 'package p; enum B {' });
  expect((await compile(options)).ok).toBe(false);
  expect(readTree(out)).toEqual(before);
});

test('a file that cannot be written leaves all the output as it was', async () => {
  const { options, src, out, before } = await compiled();
  writeFiles(src, { ...NEW_A, 'p/C.aidl': 'package p; enum C { ONE }' });
  mkdirSync(join(out, 'p/C.ts'));
  expect((await compile(options)).diagnostics).toMatchObject([{ message: expect.stringContaining('cannot write') }]);
  expect(readTree(out)).toEqual(before);
});

test('a file that the compiler did not write is never replaced', async () => {
  const options = project(FILES);
  writeFiles(options.out, { 'p/B.ts': 'export const mine = 1;' });
  const { ok, diagnostics } = await compile(options);
  expect([ok, diagnostics]).toMatchObject([false, [{ file: join(options.out, 'p/B.ts') }]]);
  expect(readTree(options.out)).toEqual({ 'p/B.ts': 'export const mine = 1;' });
});

test('check fails for output that is stale, missing or orphaned, and writes nothing', async () => {
  const { options, src, out, before } = await compiled();
  const faults = async () => (await compile({ ...options, check: true })).diagnostics.map(({ file }) => file);
  expect(await faults()).toEqual([]);
  writeFiles(src, { ...NEW_A, 'p/C.aidl': 'package p; enum C { ONE }' });
  rmSync(join(src, 'p/B.aidl'));
  expect((await faults()).sort()).toEqual(['A', 'B', 'C'].map((name) => join(out, `p/${name}.ts`)));
  expect(readTree(out)).toEqual(before);
});

test('check accepts output whose line ends Git has changed', async () => {
  const { options, out, before } = await compiled();
  writeFiles(out, { 'p/A.ts': before['p/A.ts'].replaceAll('\n', '\r\n') });
  expect((await compile({ ...options, check: true })).ok).toBe(true);
});

test('js gives .js and .d.ts files, and importExtension sets how .ts files import each other', async () => {
  const files = { 'p/A.aidl': FILES['p/A.aidl'], 'q/T.aidl': 'package q; parcelable T { p.A a; }' };
  const { output } = await compileFiles(files, { js: true });
  expect(Object.keys(output).sort()).toEqual(['p/A.d.ts', 'p/A.js', 'q/T.d.ts', 'q/T.js']);
  expect((await compileFiles(files)).output['q/T.ts']).toContain("from '../p/A.js'");
  expect((await compileFiles(files, { importExtension: 'ts' })).output['q/T.ts']).toContain("from '../p/A.ts'");
});

test('doc comments carry over, and other comments do not', async () => {
  const source = `/** Licence. */ package p;
    /** The type. **/ interface T {
      /** The constant. */ const int A = 1;
      // An aside.
      /** @deprecated The method. */ @nullable String f();
      enum E { /** The enumerator. */ B }
      parcelable P { /** The field. */ int c; }
    }`;
  const text = (await compileFiles({ 'p/T.aidl': source })).output['p/T.ts'];
  expect(text).toContain('/** The type. */\nexport interface T ');
  expect(text).toContain('/** The constant. */\n  A: 1');
  expect(text).toContain('/** @deprecated The method. */\n  f(');
  expect(text).toContain('/** The enumerator. */\n  B: 0');
  expect(text).toContain('/** The field. */\n  c: number');
  expect(text).not.toMatch(/Licence|aside/);
});

test('watch follows edits, errors, saves by renaming and new folders', async () => {
  const options = project(FILES);
  const [src] = options.inputs;
  const events = new EventEmitter();
  const results = on(events, 'result');
  const watcher = watch(options, (result) => events.emit('result', result));
  onTestFinished(() => watcher.close());
  const until = async (wanted) => {
    while (!wanted((await results.next()).value[0]));
  };
  const holds = (name, text) => () => readTree(options.out)[name]?.includes(text);

  await until(holds('p/A.ts', 'ONE'));
  writeFiles(src, { 'p/A.aidl': 'package p; enum A {' });
  await until(({ ok }) => !ok);
  for (const name of ['TWO', 'THREE']) {
    writeFiles(src, { 'p/saving': `package p; enum A { ${name} }` });
    renameSync(join(src, 'p/saving'), join(src, 'p/A.aidl'));
    await until(holds('p/A.ts', name));
  }
  writeFiles(src, { 'q/r/C.aidl': 'package q.r; enum C { FOUR }' });
  await until(holds('q/r/C.ts', 'FOUR'));
  rmSync(join(src, 'q'), { recursive: true });
  await until(({ files }) => files.length === 2);
});

test('an explicit id gives the transaction code one above it', async () => {
  const { output } = await compileFiles({ 'T.aidl': 'interface T { void f() = 16777114; void g() = 0; }' });
  expect(output['T.ts'].match(/code: \d+/g)).toEqual(['code: 16777115', 'code: 1']);
});
