import { Bundle, Context, QueueFullException } from 'nodebinder';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { intentFor, openSystem, RecordingConnection } from '../support/system.js';
import { makeGate } from './support.js';

const PACKAGE = 'com.test.intents';

const source = (useWorkerThread) => `
  import { isMainThread } from 'node:worker_threads';
  export class Queue extends IntentService {
    static useWorkerThread = ${useWorkerThread};
    async onHandleIntent(intent) {
      const action = intent.getAction();
      trace('begin ' + action);
      if (action === 'where') await Toast.makeText(this, this.getPackageName() + ' ' + isMainThread).show();
      if (action === 'throw') throw new RangeError('bad intent');
      await rpc(intent.getExtras().getBinder('gate')).pass();
      trace('end ' + action);
    }
    async onStartCommand(intent, flags, startId) {
      const mode = await super.onStartCommand(intent, flags, startId);
      if (intent.getBooleanExtra('announce', false)) trace('mode ' + mode + ' flags ' + flags);
      return mode;
    }
    onDestroy() { trace('destroyed'); }
  }
  export class Redelivered extends Queue {
    onCreate() { this.setIntentRedelivery(true); }
  }`;

describe.each([
  ['the main thread', false],
  ['a worker thread', true],
])('an IntentService on %s', (_where, useWorkerThread) => {
  let system;
  let context;

  beforeAll(async () => {
    const app = { package: PACKAGE, services: ['Queue', 'Redelivered'], source: source(useWorkerThread) };
    system = await openSystem({ apps: [app], maxQueuedStarts: 5 });
    context = await system.connect();
  });
  afterAll(() => system.close());

  /** Starts the service with an intent whose handling lasts until the returned function is called. */
  async function start(action, { service = 'Queue', announce = false } = {}) {
    const { binder, open } = makeGate();
    const extras = new Bundle();
    extras.putBinder('gate', binder);
    extras.putBoolean('announce', announce);
    await context.startService(intentFor(PACKAGE, service).setAction(action).putExtras(extras));
    return open;
  }

  const traced = (line) => system.trace.find((item) => item === line);

  test('S27: handles intents one by one, in order, and stops after the last', async () => {
    const openA = await start('a');
    (await start('b'))();
    (await start('c', { announce: true }))();
    await traced('mode 2 flags 0');
    openA();
    expect(await system.trace.take(7)).toEqual([
      'begin a',
      'end a',
      'begin b',
      'end b',
      'begin c',
      'end c',
      'destroyed',
    ]);
  });

  test('is a working Context on the thread that it asked for', async () => {
    (await start('where'))();
    expect((await system.event('toast')).text).toBe(`${PACKAGE} ${!useWorkerThread}`);
    expect(await system.trace.take(3)).toEqual(['begin where', 'end where', 'destroyed']);
  });

  test('S27: has a null binder', async () => {
    const connection = new RecordingConnection();
    await context.bindService(intentFor(PACKAGE, 'Queue'), connection, Context.BIND_AUTO_CREATE);
    expect(await connection.calls.next()).toBe('nullBinding');
    await context.unbindService(connection);
    expect(await system.trace.next()).toBe('destroyed');
  });

  test('S27: destruction drops the queued intents and lets the current one finish', async () => {
    const openA = await start('a');
    (await start('dropped'))();
    expect(await system.trace.next()).toBe('begin a');
    await context.stopService(intentFor(PACKAGE, 'Queue'));
    expect(await system.trace.next()).toBe('destroyed');
    openA();
    expect(await system.trace.next()).toBe('end a');
    (await start('later'))();
    expect(await system.trace.take(3)).toEqual(['begin later', 'end later', 'destroyed']);
    // This program and the app's main thread: no worker is left.
    await expect.poll(async () => (await system.server.dump()).tables.parties, { timeout: 10_000 }).toBe(2);
  });

  test('S27: with redelivery, the unfinished intents come again after a kill, and the finished do not', async () => {
    const service = 'Redelivered';
    const openA = await start('a', { service });
    const openB = await start('b', { service });
    (await start('c', { service, announce: true }))();
    await traced('mode 3 flags 0');
    openA();
    expect(await system.trace.take(3)).toEqual(['begin a', 'end a', 'begin b']);
    await system.kill(PACKAGE);
    await traced('mode 3 flags 1');
    openB();
    expect(await system.trace.take(5)).toEqual(['begin b', 'end b', 'begin c', 'end c', 'destroyed']);
  });

  test('refuses a start while maxQueuedStarts intents are unfinished, and takes one when there is room', async () => {
    const gates = [];
    system.events.items.length = 0;
    for (const action of 'abcde') {
      gates.push(await start(action, { announce: true }));
      await traced('mode 2 flags 0');
      await system.event(
        'service-callback',
        ({ callback, startId }) => callback === 'onStartCommand' && startId === gates.length,
      );
    }
    await expect(start('refused')).rejects.toThrow(QueueFullException);
    gates.shift()();
    await traced('begin b');
    gates.push(await start('f'));
    for (const open of gates) open();
    await traced('destroyed');
    expect(system.trace.items.splice(0).filter((line) => line.startsWith('end'))).toEqual(
      [...'abcdef'].map((it) => `end ${it}`),
    );
  });

  test('an exception in onHandleIntent crashes the process, with its stack', async () => {
    await start('throw');
    const { death } = await system.event('process-died');
    expect(death).toMatchObject({ reason: 'exception', message: 'RangeError: bad intent' });
    expect(death.stack).toMatch(/onHandleIntent .*index\.js/);
    expect(await system.trace.next()).toBe('begin throw');
  });
});
