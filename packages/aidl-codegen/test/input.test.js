import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, formatDiagnostic } from '../src/index.ts';
import { compileFiles, folderWith, project, readTree, writeFiles } from './support.js';

const TEXT = '// © Müller\ninterface T {\n  /**\n   * Café, in €.\n   * Twice.\n   */\n  int f();\n}\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16 without a mark', utf16(TEXT)],
  ['Windows-1252', Buffer.from(TEXT.replace('€', '\x80'), 'latin1')],
  ['one line in Windows-1252', Buffer.concat([Buffer.from('// \xa9\n', 'latin1'), Buffer.from(TEXT)])],
  ['an end-of-file mark from DOS', `${TEXT}\x1a`],
])('%s gives the output of a clean file', async (_, content) => {
  const clean = await compileFiles({ 'T.aidl': TEXT });
  expect(clean.output['T.ts']).toContain('   * Café, in €.\n   * Twice.\n');
  expect((await compileFiles({ 'T.aidl': content })).output).toEqual(clean.output);
});

test('comments in another legacy encoding compile, with a warning that names the guess', async () => {
  const shiftJis = Buffer.from('// \x95\x5c\x8e\xa6\ninterface T { int f(); }', 'latin1');
  const { diagnostics, output } = await compileFiles({ 'T.aidl': shiftJis });
  expect(diagnostics).toMatchObject([{ severity: 'warning', message: expect.stringContaining('Windows-1252') }]);
  expect(output).toEqual((await compileFiles({ 'T.aidl': 'interface T { int f(); }' })).output);
});

test('a named encoding is used for the files that are not Unicode', async () => {
  const files = { 'A.aidl': Buffer.from('/** \x95\x5c\x8e\xa6 */ enum A { B }', 'latin1'), 'T.aidl': TEXT };
  const { diagnostics, output } = await compileFiles(files, { encoding: 'shift_jis' });
  expect(diagnostics).toEqual([]);
  expect(output).toEqual((await compileFiles({ ...files, 'A.aidl': '/** 表示 */ enum A { B }' })).output);
  await expect(compileFiles(files, { encoding: 'morse' })).rejects.toThrow('morse');
});

const constant = (expression) => `interface T { const int A = ${expression}; }`;
const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

test.each([
  ['size', `interface T { }${' '.repeat(1024 * 1024)}`, 'over the limit of 1048576'],
  ['brackets', constant('('.repeat(50_000)), 'nested over 64 deep'],
  ['signs', constant(`${'-'.repeat(50_000)}1`), 'nested over 64 deep'],
  ['operators', constant(`${'1+'.repeat(50_000)}1`), 'over 256 operators'],
  ['digits', constant('9'.repeat(50_000)), 'too many digits'],
  ['type arguments', `interface T { ${'List<'.repeat(50_000)} }`, 'nested over 64 deep'],
  ['dimensions', `parcelable T { int${'[1]'.repeat(50_000)} a; }`, 'nested over 64 deep'],
  ['nested types', 'parcelable T {'.repeat(20_000), 'nested over 64 deep'],
  ['name length', `interface ${'T'.repeat(50_000)} { }`, 'over 1024 characters'],
  ['references', `interface T { ${times(5000, (n) => `const int A${n} = A${n + 1};`)} }`, 'over 1000 deep'],
  [
    'string length',
    `interface T { const String A0 = "a"; ${times(40, (n) => `const String A${n + 1} = A${n} + A${n};`)} }`,
    'over 65535 characters',
  ],
])('input beyond the limit on %s is refused', async (_, source, message) => {
  const { ok, diagnostics } = await compileFiles({ 'T.aidl': source });
  expect([ok, diagnostics[0].message]).toEqual([false, expect.stringContaining(message)]);
  expect(formatDiagnostic(diagnostics[0]).length).toBeLessThan(1000);
});

test('a damaged file gives diagnostics or output, and never an exception', async () => {
  const sample = new URL('../../../tests/aidl/fixtures/current/com/example/shop/Order.aidl', import.meta.url);
  const tokens = readFileSync(sample, 'utf8').match(/\w+|\s+|./g);
  const options = project({ 'com/example/shop/Item.aidl': 'package com.example.shop; parcelable Item { }' });
  const edit = fc.tuple(fc.nat(tokens.length - 1), fc.constantFrom('', ...tokens));
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const text = edits.reduce((result, [index, token]) => result.with(index, token), tokens).join('');
      writeFiles(options.inputs[0], { 'com/example/shop/Order.aidl': text });
      const { ok, diagnostics } = await compile(options);
      expect(ok).toBe(!diagnostics.some(({ severity }) => severity === 'error'));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('what an input imports is compiled too, from its own root or a given one', async () => {
  const dir = folderWith({
    'src/p/IA.aidl': 'package p; import p.IB; import q.Outer.Inner; interface IA { IB f(in Inner a); }',
    'src/p/IB.aidl': 'package p; import p.IA; interface IB { IA f(); }',
    'src/p/IUnused.aidl': 'package p; interface IUnused { }',
    'lib/q/Outer.aidl': 'package q; parcelable Outer { parcelable Inner { } }',
  });
  await compile({ inputs: [join(dir, 'src/p/IA.aidl')], include: [join(dir, 'lib')], out: join(dir, 'out') });
  expect(Object.keys(readTree(join(dir, 'out'))).sort()).toEqual(['p/IA.ts', 'p/IB.ts', 'q/Outer.ts']);
});

test('a folder search passes over frozen versions, hidden files and loops of links', async () => {
  const options = project({ 'T.aidl': 'enum T { A }', 'aidl_api/1/T.aidl': 'enum T { A }', '._T.aidl': '\0' });
  symlinkSync('.', join(options.inputs[0], 'loop'));
  expect(await compile(options)).toMatchObject({ ok: true, files: [join(options.out, 'T.ts')] });
});

test('a wrong path is a diagnostic, and a wrong option rejects', async () => {
  const dir = folderWith({ 'empty/notes.txt': '' });
  const inputs = ['missing', 'empty', 'empty/notes.txt'].map((name) => join(dir, name));
  const parcelables = { 'p.Point': './missing.js' };
  const { diagnostics } = await compile({ inputs, include: [inputs[0]], parcelables, out: join(dir, 'out') });
  expect(diagnostics.map(({ message }) => message)).toEqual([
    'this include root is not a folder',
    'the module for p.Point does not exist',
    'no such file or folder',
    'this folder has no .aidl files',
    'this is not an .aidl file',
  ]);
  await expect(compile({ inputs: dir, out: dir })).rejects.toThrow('inputs must list');
  await expect(compile({ inputs })).rejects.toThrow('out must be');
  await expect(compile({ inputs, out: dir, parcelables: { 'p.Point': class {} } })).rejects.toThrow('parcelables must');
});

test('a class that no parcelable takes gets a warning, as its name is likely misspelt', async () => {
  const files = { 'p/Point.aidl': 'package p; parcelable Point;', 'p/Data.aidl': 'package p; parcelable Data { }' };
  const { diagnostics } = await compileFiles(files, { parcelables: { Point: 'shapes', 'p.Data': 'shapes' } });
  expect(diagnostics).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('for Point'), hint: expect.stringContaining('p.Point') },
    { severity: 'warning', message: expect.stringContaining('for p.Data') },
  ]);
});
