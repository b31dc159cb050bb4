import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { Binder, Handler, Intent, Messenger, OpaqueParcelable, Parcel } from '@nodebinder/client-sdk';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/store/database.ts';
import { AppRecords, defaultStateDirectory, openStore, put, remove } from '../../src/store/index.ts';
import { folderWith } from '../folder.js';
import { FORMAT_1 } from './format-1.js';

const FILE_1 = gunzipSync(readFileSync(new URL('format-1.mdb.gz', import.meta.url)));
const RECORDS_1 = JSON.parse(readFileSync(new URL('format-1.json', import.meta.url), 'utf8'));

const fileIn = (dir) => join(dir, 'store', 'data.mdb');
const contentsOf = (store) => ({ app: store.take('app'), job: store.take('job'), start: store.take('start') });
const startOf = (intent) => ({ component: 'a/a.B', intent, acceptedAt: 0, failure: null });

async function opened(dir) {
  const store = await openStore(dir);
  onTestFinished(() => store.close());
  return store;
}

function stateWith(bytes) {
  const dir = folderWith();
  mkdirSync(join(dir, 'store'), { mode: 0o700 });
  writeFileSync(fileIn(dir), bytes);
  return dir;
}

async function edited(edit) {
  const dir = stateWith(FILE_1);
  const database = openDatabase(fileIn(dir));
  await edit(database);
  await database.close();
  return readFileSync(fileIn(dir));
}

describe('format 1', () => {
  test('a file that the first release wrote opens with every value intact', async () => {
    const contents = contentsOf(await opened(stateWith(FILE_1)));
    expect(contents).toEqual(FORMAT_1);
    // Tells classes, prototypes and -0 apart.
    expect(isDeepStrictEqual(contents, FORMAT_1)).toBe(true);
  });

  test('the same records are still written to the letter', async () => {
    const dir = folderWith();
    const store = await opened(dir);
    for (const [kind, records] of Object.entries(FORMAT_1)) {
      for (const [number, record] of records) store.write(put(kind, number, record));
    }
    await store.close();
    const database = openDatabase(fileIn(dir));
    onTestFinished(() => database.close());
    const written = Array.from(database.getRange(), ({ key, value }) => [String(key), String(value)]);
    expect(Object.fromEntries(written)).toEqual(RECORDS_1);
  });
});

test('writes take effect in the order they were asked for', async () => {
  const dir = folderWith();
  const store = await opened(dir);
  await store.write(put('start', 1, startOf(new Intent('old'))), put('start', 2, startOf(new Intent('gone'))));
  store.write(put('start', 1, startOf(new Intent('new'))));
  store.write(put('start', 3, startOf(new Intent('brief'))));
  store.write(remove('start', 2), remove('start', 3), remove('start', 4));
  await store.close();
  await expect(store.write(remove('start', 1))).rejects.toThrow('closed its store');
  expect((await opened(dir)).take('start')).toEqual(new Map([[1, startOf(new Intent('new'))]]));
});

test('an app keeps its uid, and a forgotten one does not pass it on', async () => {
  const dir = stateWith(FILE_1);
  const store = await opened(dir);
  const apps = new AppRecords(store);
  expect(apps.uidOf('com.example.new')).toBe(10002);
  await apps.saveUids();
  await apps.remember('com.example.gone', '/opt/back');
  expect([await apps.forget('com.example.kept'), await apps.forget('com.example.new')]).toEqual([true, false]);
  await store.close();

  const later = new AppRecords(await opened(dir));
  expect(later.remembered()).toEqual([{ packageName: 'com.example.gone', dir: '/opt/back' }]);
  expect(['other', 'new', 'kept'].map((name) => later.uidOf(`com.example.${name}`))).toEqual([10003, 10002, 10000]);
});

test.each([
  ['a binder', () => new Binder(), 'intent.extras.x[0].y holds a live binder'],
  ['a Messenger', () => new Messenger(new Handler()), 'intent.extras.x[0].y holds a live binder'],
  ["an app's Parcelable", () => new OpaqueParcelable('com.example.Order', new Parcel()), 'is a com.example.Order'],
])('%s cannot be stored, and the error says where it is', (_, make, message) => {
  expect(() => put('start', 1, startOf(new Intent().putExtra('x', [{ y: make() }])))).toThrow(message);
});

describe('a store that cannot be used is refused and left untouched', () => {
  const flip = (text) => () => Buffer.from(FILE_1.toString('latin1').replaceAll(text, text.toUpperCase()), 'latin1');
  const set = (key, text) => () => edited((database) => database.put(Buffer.from(key), Buffer.from(text)));
  // A commit writes the list of free pages last.
  const wipeLastPage = () => Buffer.from(FILE_1).fill(0, FILE_1.length - 4096);
  const without = (key) => () => edited((database) => database.remove(Buffer.from(key)));

  test.each([
    ['a newer format', set('format', '2'), 'ERR_STORE_TOO_NEW', 'has format 2'],
    ['no format', without('format'), 'ERR_STORE_DAMAGED', 'which format'],
    ['an empty file', () => Buffer.alloc(0), 'ERR_STORE_DAMAGED', 'is empty'],
    ['noise', () => randomBytes(20_000), 'ERR_STORE_DAMAGED', 'is damaged'],
    ['a file cut short', () => FILE_1.subarray(0, 8192), 'ERR_STORE_DAMAGED', 'is damaged'],
    ['overwritten pages', () => Buffer.from(FILE_1).fill(0xa5, 8192), 'ERR_STORE_DAMAGED', 'is damaged'],
    ['a wiped header', () => Buffer.from(FILE_1).fill(0, 4096, 8192), 'ERR_STORE_DAMAGED', 'is damaged'],
    ['a wiped list of free pages', wipeLastPage, 'ERR_STORE_DAMAGED', 'LMDB cannot read it'],
    ['changed bytes in a record', flip('/opt/kept'), 'ERR_STORE_DAMAGED', 'checksum'],
    ['a lost record', without('start/0000000000000009'), 'ERR_STORE_DAMAGED', 'checksum'],
    ['a foreign record', set('job/0000000000000003', '{}'), 'ERR_STORE_DAMAGED', 'job/0000000000000003'],
  ])('%s', async (_, make, code, words) => {
    const bytes = await make();
    const dir = stateWith(bytes);
    await expect(openStore(dir)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
    expect(readFileSync(fileIn(dir)).equals(bytes)).toBe(true);
    expect(existsSync(join(dir, 'store', '.live'))).toBe(false);
  });
});

test.runIf(process.platform === 'linux')('a store has one user at a time, however long its path', async () => {
  const dir = join(folderWith(), 'long'.repeat(40));
  const first = await opened(dir);
  await expect(openStore(dir)).rejects.toMatchObject({ code: 'ERR_STORE_IN_USE' });
  await first.close();
  expect((await opened(dir)).stateDir).toBe(dir);
});

test('a file in place of the state directory is refused by name', async () => {
  const file = join(folderWith({ state: 'text' }), 'state');
  await expect(openStore(file)).rejects.toMatchObject({
    code: 'ERR_STORE_UNUSABLE',
    message: expect.stringContaining(file),
  });
});

test('each runtime directory has a default state directory of its own, which never moves', () => {
  const env = { XDG_STATE_HOME: '/state' };
  expect(defaultStateDirectory('/run/user/1000/nodebinder/', env)).toBe('/state/nodebinder/nodebinder-b613c2929f81');
  expect(defaultStateDirectory('/tmp/nodebinder', env)).not.toBe('/state/nodebinder/nodebinder-b613c2929f81');
  expect(defaultStateDirectory('/tmp/x', { XDG_STATE_HOME: 'relative' })).toMatch(
    /^\/.*\.local\/state\/nodebinder\/x-/,
  );
});
