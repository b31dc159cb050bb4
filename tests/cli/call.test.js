import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compileFixtures, here } from '../aidl/support.js';
import { openSystem } from '../support/system.js';
import { commandsFor } from './support.js';

let system;
const { cli, json, watch } = commandsFor(() => system);
const ECHO = ['call', 'AidlService', '-a', 'Echo'];

beforeAll(async () => {
  await compileFixtures();
  system = await openSystem({ apps: [here('app')] });
});
afterAll(() => system?.close());

describe.concurrent('call', () => {
  test('lists the methods when none is named', async () => {
    const { stdout } = await cli(...ECHO);
    expect(stdout).toMatch(/^com\.example\.Echo\n {2}boolean echoBoolean\(boolean value\)\n/);
    expect(stdout).toContain('void copyBytes(byte[] from, out byte[] to, inout byte[] first, inout byte[] second)');
    expect(stdout).toContain('needAny()  // needs android.permission.CAMERA or com.example.shop.REFUND');
  });

  const tree = { label: 'a', branches: [{ length: 1.5, tree: null }] };
  const intent = {
    action: 'GO',
    data: 'https://example.com/',
    component: 'a.b/a.b.C',
    categories: ['X'],
    extras: { n: 1 },
  };
  test.for([
    ['echoInt', '-5', -5],
    ['echoLong', '9223372036854775807', '9223372036854775807'],
    ['echoLongs', '[1, "-9007199254740993", 9007199254740993]', [1, '-9007199254740993', '9007199254740993']],
    ['echoString', '42', '42'],
    ['echoNullable', 'null', null],
    ['echoBytes', '[104, 105, -1]', 'aGn/'],
    ['echoFixedBytes', '["AQIDBA==", [5, 6, 7, 8]]', ['AQIDBA==', 'BQYHCA==']],
    ['echoMap', '{"k": [1.5, "NaN"]}', { k: [1.5, 'NaN'] }],
    ['echoUnion', JSON.stringify({ tag: 'tree', value: tree }), { tag: 'tree', value: tree }],
    [
      'echoGeneric',
      '{"first": 7, "second": {"first": "x", "second": 127}}',
      { first: 7, second: { first: 'x', second: 127 } },
    ],
    ['echoSupplied', '{"x": 1, "y": 2}', { x: 1, y: 2 }],
    ['echoIntent', JSON.stringify(intent), intent],
  ])('%s takes %s', async ([method, argument, result]) => {
    expect(await json(...ECHO, method, argument)).toEqual(result);
  });

  test('prints out and inout arguments, and takes all arguments as one list', async () => {
    const filled = await json(...ECHO, 'copyLongs', '[[1, 2], [0, 0], [3], [4]]');
    expect(filled).toEqual({ return: null, to: [1, 2], first: [4], second: [3] });
  });

  test.for([
    [['echoLng', '1'], 2, 'has no method echoLng. Did you mean "echoLong"?'],
    [['echoInt'], 2, 'int echoInt(int value) takes 1 argument, not 0.'],
    [['echoTree', "{'label': 1}"], 2, 'Keys and text go in straight double quotes.'],
    [['echoLong', '9223372036854775808'], 1, 'IEcho.echoLong(), argument value: expected a long'],
    [
      ['echoTree', '{"label": "", "branches": [{"length": 1, "tre": null}]}'],
      1,
      'value.branches[0]: expected only the fields length, tree',
    ],
    [['echoMessenger', '{}'], 1, 'Messenger, which JSON cannot spell'],
    [['needAny'], 1, 'To act as an app, add --as <package>.'],
  ])('%j is refused', async ([args, code, message]) => {
    expect(await cli(...ECHO, ...args)).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('a misspelt service gets a suggestion', async () => {
    expect((await cli('call', 'AidlServce')).stderr).toContain('Did you mean "AidlService"?');
  });
});

test('--as lends the permissions of an app, and trace shows that one call under its name', async () => {
  const trace = watch('trace', '--json', '-n', 1);
  await trace.noted(/^Tracing/);
  expect(await cli(...ECHO, '--as', 'com.example.aidl', 'needAny')).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await trace.ended).toBe(0);
  expect(trace.out.items.map((line) => JSON.parse(line))).toMatchObject([
    {
      caller: { packageName: 'com.example.aidl' },
      callee: { process: 'com.example.aidl' },
      interface: 'com.example.Echo',
      method: 'needAny',
      outcome: 'ok',
    },
  ]);
});
