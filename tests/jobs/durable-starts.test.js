import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Handler, IllegalArgumentException, Messenger, NoSuchElementException, QueueFullException } from 'nodebinder';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { intentFor, openSystem } from '../support/system.js';
import { WORKER, WORKER_APP } from './apps.js';

const QUEUE = `${WORKER}/${WORKER}.Queue`;

let system;
let context;
let failedStarts;

beforeAll(async () => {
  system = await openSystem({ apps: [WORKER_APP], maxQueuedStarts: 3 });
  context = await system.connect();
  ({ failedStarts } = system.server);
});
afterAll(() => system.close());
afterEach(async () => {
  for (const { id } of failedStarts.list()) await failedStarts.drop(id);
  expect((await system.server.dump()).unfinishedStarts).toEqual({});
  expect(system.trace.items).toEqual([]);
  system.events.items.length = 0;
});

const intent = (action, does = null) => intentFor(WORKER, 'Queue').setAction(action).putExtra('does', does);
const destroyed = () => system.event('service-callback', ({ callback }) => callback === 'onDestroy');
const failures = () => failedStarts.list().map(({ intent, reason }) => `${/act=(\w+)/.exec(intent)[1]} ${reason}`);

test('without a state directory a durable start still outlives its app, and the log says once what it lacks', async () => {
  await context.startService(intent('A', 'keep'));
  await system.event('service-callback', ({ startId }) => startId === 1);
  expect((await system.server.dump()).unfinishedStarts).toEqual({ [QUEUE]: 1 });
  await system.kill(WORKER);
  await context.startService(intent('B'));
  await destroyed();
  expect(await system.trace.take(3)).toEqual(['A flags 0', 'A flags 1', 'B flags 0']);
  expect(system.log.filter(({ msg }) => msg.includes('set stateDir'))).toHaveLength(1);
});

test('S27: a durable IntentService gets its unhandled intents again, without asking for redelivery', async () => {
  await context.startService(intent('launch'));
  await Promise.all([system.trace.next(), destroyed()]);
  const hangIn = await system.pidOf(WORKER);
  const serial = (action) => intentFor(WORKER, 'Serial').setAction(action);
  await Promise.all(
    [serial('A'), serial('B').putExtra('hangIn', hangIn), serial('C')].map((each) => context.startService(each)),
  );
  expect(await system.trace.take(2)).toEqual(['handling A', 'handling B']);
  await system.event('service-callback', ({ startId }) => startId === 3);
  await system.kill(WORKER);
  await destroyed();
  expect(await system.trace.take(2)).toEqual(['handling B', 'handling C']);
});

test('stopSelf without an id finishes the starts that the service has seen, and loses none behind them', async () => {
  await Promise.all(['A', 'B', 'C'].map((action) => context.startService(intent(action, 'stop'))));
  expect(await system.trace.take(3)).toEqual(['A flags 0', 'B flags 0', 'C flags 0']);
  await destroyed();
  expect(failures()).toEqual([]);
});

test('S16: a start that keeps crashing its service is kept, the next goes on, and a retry delivers it again', async () => {
  await Promise.all([context.startService(intent('bad', 'throw')), context.startService(intent('good'))]);
  const { start } = await system.event('start-failed');
  await destroyed();
  expect(await system.trace.take(4)).toEqual(['bad flags 0', 'bad flags 2', 'bad flags 2', 'good flags 2']);
  expect(start).toMatchObject({ component: QUEUE, reason: 'retry-limit', message: 'Error: a bad start' });
  expect((await system.server.dump()).failedStarts).toEqual([start]);

  writeFileSync(join(system.appDirs[0], 'mended'), '');
  const [first, second] = await Promise.allSettled([failedStarts.retry(start.id), failedStarts.retry(start.id)]);
  expect([first.status, second.reason]).toEqual(['fulfilled', expect.any(NoSuchElementException)]);
  await destroyed();
  expect([await system.trace.next(), failures()]).toEqual(['bad flags 1', []]);
});

test('starts that a stop cuts short are kept, and count towards the limit until they are dropped', async () => {
  for (const action of ['A', 'B', 'C']) await context.startService(intent(action, 'keep'));
  await context.stopService(intent('A'));
  await system.trace.take(3);
  expect(failures()).toEqual(['A stopped', 'B stopped', 'C stopped']);
  await expect(context.startService(intent('D'))).rejects.toThrow(QueueFullException);

  await failedStarts.drop(failedStarts.list()[1].id);
  await context.startService(intent('D', 'keep'));
  await system.trace.take(1);
  await system.server.forceStop(WORKER);
  expect(failures()).toEqual(['A stopped', 'C stopped', 'D force-stop']);
});

test('an intent that holds a live binder is refused with the reason', async () => {
  const started = context.startService(intent('A').putExtra('reply', { to: new Messenger(new Handler()) }));
  await expect(started).rejects.toThrow(IllegalArgumentException);
  await expect(started).rejects.toThrow(/is durable.*intent\.extras\.reply\.to holds a live binder/);
});
