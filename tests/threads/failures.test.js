import { Message } from 'nodebinder';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { IRpc, intentFor, openSystem, rpc } from '../support/system.js';
import { app, PACKAGE } from './app.js';
import { ask, startThread } from './support.js';

let system;
let context;
let service;

beforeAll(async () => {
  system = await openSystem({ apps: [app] });
  context = await system.connect();
  service = (await context.bind(intentFor(PACKAGE, 'Threads'), IRpc)).service;
});
afterAll(() => system.close());

const nextDeath = async () => (await system.event('process-died')).death;

test.each([
  ['missing.js', /missing\.js does not exist/],
  ['broken.ts', /broken\.ts:1:26: Unexpected ";"/],
  ['throws.js', /bad module/],
  ['exits.js', /"exits\.js" exited with code 7/],
])('start rejects for %s, and the process lives on', async (file, message) => {
  const pid = await system.pidOf(PACKAGE);
  const thread = rpc(await service.make(file));
  await expect(thread.start()).rejects.toThrow(message);
  await expect(thread.getBinder('calls')).rejects.toThrow(message);
  expect([await thread.hasLooper(), await thread.isAlive()]).toEqual([false, false]);
  expect(await system.pidOf(PACKAGE)).toBe(pid);
});

test('a TypeScript module runs where it lies, and its exception crashes the process with a stack in the source', async () => {
  const messenger = await (await startThread(service, 'typed.ts')).getMessenger('mailbox');
  expect(await ask(messenger, 0)).toMatchObject({ what: 9, obj: `file://${system.appDirs[0]}/typed.ts` });
  await messenger.send(Message.obtain(null, 1));
  const death = await nextDeath();
  expect(death).toMatchObject({ reason: 'exception', message: 'RangeError: bad type' });
  expect(death.stack).toContain(`${system.appDirs[0]}/typed.ts:5:`);
});

test("an exception crashes the process despite the main thread's handler, and a binding follows to the new thread", async () => {
  const { service: calls } = await context.bind(intentFor(PACKAGE, 'OnWorker'), IRpc);
  await service.ignoreExceptions();
  const { pid } = await calls.who();
  await calls.queue([[1, { throw: true }]]);
  expect(await nextDeath()).toMatchObject({ reason: 'exception', message: 'RangeError: bad message' });
  await service.ping();
  const after = await calls.who();
  expect(after.isMainThread).toBe(false);
  expect(after.pid).not.toBe(pid);
});

test('process.exit on a thread crashes the process, and says how to end a thread', async () => {
  const calls = rpc(await (await startThread(service)).getBinder('calls'));
  await expect(calls.exit(0)).rejects.toThrow('This binder is dead');
  const { message, stack } = await nextDeath();
  expect(stack).toContain('/worker.js:');
  expect(message).toMatch(/"worker\.js" exited with code 0\. .*Looper\.myLooper\(\)\.quit\(\)/);
});
