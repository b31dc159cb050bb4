import { Binder, Context, DeadObjectException, IllegalStateException } from 'nodebinder';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { expose, IRpc, intentFor, openSystem, RecordingConnection, rpc } from '../support/system.js';
import { app, PACKAGE } from './app.js';
import { ask, makeBlock, makeGate, startThread, whenDead } from './support.js';

const CLIENT = 'com.test.client';
let system;
let context;
let binding;
let service;

beforeAll(async () => {
  system = await openSystem({ apps: [app, { package: CLIENT }] });
  context = await system.connect(CLIENT);
  binding = await context.bind(intentFor(PACKAGE, 'Threads'), IRpc);
  service = binding.service;
});
beforeEach(() => void system.trace.items.splice(0));
afterAll(() => system.close());

describe('a running thread', () => {
  let thread;
  let calls;

  beforeAll(async () => {
    thread = await startThread(service);
    calls = rpc(await thread.getBinder('calls'));
  });

  test("serves a binder in the app's process, as the app, and knows its caller", async () => {
    const pid = await system.pidOf(PACKAGE);
    expect(await calls.who()).toEqual({ isMainThread: false, pid, package: PACKAGE, caller: CLIENT });
    expect(await thread.getName()).toBe('worker.js');
  });

  test("H11, H12: serves a Messenger, whose messages carry any parcelable obj and the sender's uid", async () => {
    const uid = await calls.callBack(expose({ who: () => Binder.getCallingUid() }));
    const reply = await ask(await thread.getMessenger('mailbox'), 5);
    expect(reply).toMatchObject({
      what: 5,
      sendingUid: uid,
      obj: { isMainThread: false, uid: Binder.getCallingUid() },
    });
    expect(uid).not.toBe(Binder.getCallingUid());
  });

  test('computing on it does not delay a call to the main thread', async () => {
    const block = makeBlock(system);
    const order = [];
    const computed = calls.compute(block.file).then((result) => order.push(result));
    expect(await system.trace.next()).toBe('computing');
    order.push(await service.ping());
    block.open();
    await computed;
    expect(order).toEqual(['pong', 'computed']);
  });

  test('answers, toasts, logs and prints while the main thread is blocked', async () => {
    const block = makeBlock(system);
    const blocked = service.block(block.file);
    expect(await system.trace.next()).toBe('blocked');
    await calls.toast('hello');
    await calls.say('this');
    expect(await system.event('toast')).toMatchObject({ text: 'hello', client: { packageName: PACKAGE } });
    expect(await system.logged(/^logged this$/)).toMatchObject({ tag: 'worker', process: PACKAGE });
    expect(await system.logged(/^printed this$/)).toMatchObject({ tag: 'stdout', process: PACKAGE });
    block.open();
    await blocked;
  });

  test('H7: has its looper already, and cannot reach the main one', async () => {
    await expect(calls.prepare()).rejects.toThrow('already has its Looper');
    await expect(calls.mainLooper()).rejects.toThrow('The main looper cannot be reached from a worker thread');
  });

  test('cannot start a thread of its own', async () => {
    await expect(calls.nest()).rejects.toThrow('Start threads from the main thread.');
  });

  test.each([
    ['getBinder', 'missing', /worker\.js does not export missing\. It exports Unmade, calls, mailbox\./],
    ['getBinder', 'Unmade', /Unmade in .* must be a Binder or a Handler; export an instance/],
    ['getMessenger', 'calls', /calls in .* must be a Handler; it is a Binder/],
    ['start', undefined, /already started/],
  ])('%s(%s) says what is wrong', async (method, name, message) => {
    await expect(thread[method](name)).rejects.toThrow(message);
  });
});

describe('quitting', () => {
  test("a thread that has ended leaves nothing in the daemon's tables", async () => {
    const tables = async () => (await system.server.dump()).tables;
    const before = await tables();
    const thread = await startThread(service);
    await rpc(await thread.getBinder('calls')).who();
    expect((await tables()).parties).toBe(before.parties + 1);
    await thread.quit();
    await expect.poll(tables, { timeout: 10_000 }).toEqual(before);
  });

  test('H8: there is a looper, and quit answers true, only between start and the end', async () => {
    const thread = rpc(await service.make('worker.js'));
    const probe = () => Promise.all([thread.hasLooper(), thread.isAlive()]);
    expect([await probe(), await thread.quit(), await thread.quitSafely()]).toEqual([[false, false], false, false]);
    await expect(thread.getBinder('calls')).rejects.toThrow('Call start()');
    const started = thread.start();
    expect(await probe()).toEqual([true, true]);
    await started;
    expect(await thread.quit()).toBe(true);
    await thread.join();
    expect([await probe(), await thread.quit()]).toEqual([[false, false], false]);
    await expect(thread.getBinder('calls')).rejects.toThrow(IllegalStateException);
  });

  test.each([
    ['quit', 'discards what is queued behind a message that blocks', []],
    ['quitSafely', 'handles what is due, and discards what is delayed', ['message 2']],
  ])('H6: %s %s', async (quit, _title, handled) => {
    const thread = await startThread(service);
    const block = makeBlock(system);
    await rpc(await thread.getBinder('calls')).queue([[1, { block: block.file }], [2], [3, null, 60_000]]);
    expect(await system.trace.next()).toBe('message 1');
    expect([await thread[quit](), await thread.quit()]).toEqual([true, true]);
    block.open();
    await thread.join();
    expect(system.trace.items).toEqual(handled);
  });

  test("H6: quitSafely comes between the creator's earlier and later messages", async () => {
    const thread = await startThread(service);
    await thread.sendAndQuit(1, 2, 'quit', 3);
    await thread.join();
    expect(system.trace.items).toEqual(['message 1', 'message 2']);
  });

  test('a thread that is told to quit while it loads ends', async () => {
    const thread = rpc(await service.make('worker.js'));
    await Promise.allSettled([thread.start(), thread.quit()]);
    await thread.join();
    expect(await service.ping()).toBe('pong');
  });

  test('H6: a thread that quits itself tells its clients, and lets go of its bindings', async () => {
    const connection = new RecordingConnection();
    await context.bindService(intentFor(PACKAGE, 'OnWorker'), connection, Context.BIND_AUTO_CREATE);
    expect(await connection.calls.next()).toBe('connected');
    const calls = rpc(connection.binder);
    expect(await calls.bind('.Private')).toBe('private pong');
    const hanging = calls.hang().catch((error) => error);
    await calls.quitAndSend();
    expect(await hanging).toBeInstanceOf(DeadObjectException);
    expect(await connection.calls.take(2)).toEqual(['disconnected', 'died']);
    expect(await system.trace.take(3)).toEqual(['hanging', 'sent false', 'private destroyed']);
    await system.logged(/its looper has quit/);
    await context.unbindService(connection);
  });

  test('a thread can stop its service, even a durable one, and then ends with it, after its current message', async () => {
    const thread = await startThread(service);
    const calls = rpc(await thread.getBinder('calls'));
    const gate = makeGate();
    await calls.queue([[1, { gate: gate.binder }], [2]]);
    await context.startService(intentFor(PACKAGE, 'Threads'));
    await binding.close();
    await calls.stop();
    expect((await system.trace.take(2)).sort()).toEqual(['destroyed', 'message 1']);
    const dead = whenDead(calls.binder);
    gate.open();
    await dead;
    expect(await system.trace.next()).toBe('message 2');
    expect(system.events.items.filter(({ type }) => type === 'process-died')).toEqual([]);
  });
});
