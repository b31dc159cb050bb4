import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { CLI } from '../support/apps.js';

let cwd;
beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'nb-init-'));
});
afterEach(() => rmSync(cwd, { recursive: true }));

const init = (args, env) => spawnSync(process.execPath, [CLI, 'init', ...args], { cwd, env, encoding: 'utf8' });
const readJson = (path) => JSON.parse(readFileSync(join(cwd, path), 'utf8'));

test('the app is named after its folder, and takes nodebinder from a file of its own, not from a registry', () => {
  expect(init(['new/2 Cafés']).stdout).toContain("cd 'new/2 Cafés'");
  const { name, dependencies } = readJson('new/2 Cafés/package.json');
  expect(name).toBe('2-cafes');
  expect(readJson('new/2 Cafés/nodebinder.json').package).toBe('com.example.2cafes');
  expect(existsSync(join(cwd, 'new/2 Cafés', /^file:(.+)/.exec(dependencies.nodebinder)[1]))).toBe(true);
  expect(existsSync(join(cwd, 'new/2 Cafés/.gitignore'))).toBe(true);
});

test('--package names the app, in a folder that has other files', () => {
  writeFiles(cwd, { 'notes.txt': 'mine' });
  expect(init(['.', '--package', 'org.acme.shop']).status).toBe(0);
  expect(readJson('nodebinder.json').package).toBe('org.acme.shop');
  expect(readFileSync(join(cwd, 'client.js'), 'utf8')).toContain("'org.acme.shop'");
});

test.each([
  ['a file that it would replace', ['.'], /already has client\.js/],
  ['a file in place of the folder', ['client.js'], /client\.js is a file/],
  ['a file in place of one of its folders', ['blocked'], /already has test/],
  ['a bad package', ['app', '--package', 'not one'], /--package must be a package name/],
  ['a machine without tar', ['app'], /takes tar/, { PATH: '' }],
])('%s is refused by name, and nothing is written', (_, args, message, env) => {
  writeFiles(cwd, { 'client.js': 'mine', 'blocked/test': 'mine' });
  const { status, stderr } = init(args, env);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).not.toBe(0);
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(['blocked', 'blocked/test', 'client.js']);
});
