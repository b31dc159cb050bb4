import { Bundle, Context } from 'nodebinder';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expose, intentFor, openSystem, RecordingConnection } from '../support/system.js';

const PACKAGE = 'com.test.intents';

const source = (useWorkerThread) => `
  import { isMainThread } from 'node:worker_threads';
  export class Queue extends IntentService {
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

describe.each([['the main thread', false]])('an IntentService on %s', (_where, useWorkerThread) => {
  let system;
  let context;

  beforeAll(async () => {
    const app = { package: PACKAGE, services: ['Queue', 'Redelivered'], source: source(useWorkerThread) };
    system = await openSystem({ apps: [app] });
    context = await system.connect();
  });
  afterAll(() => system.close());

  /** Starts the service with an intent whose handling lasts until the returned function is called. */
  async function start(action, { service = 'Queue', announce = false } = {}) {
    let open;
    const opened = new Promise((resolve) => {
      open = resolve;
    });
    const extras = new Bundle();
    extras.putBinder('gate', expose({ pass: () => opened }));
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

  test('an exception in onHandleIntent crashes the process, with its stack', async () => {
    await start('throw');
    const { death } = await system.event('process-died');
    expect(death).toMatchObject({ reason: 'exception', message: 'RangeError: bad intent' });
    expect(death.stack).toMatch(/onHandleIntent .*index\.js/);
    expect(await system.trace.next()).toBe('begin throw');
  });
});
