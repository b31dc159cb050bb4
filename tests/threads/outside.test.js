import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { HandlerThread, IllegalArgumentException } from 'nodebinder';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openSystem, rpc, startSystem } from '../support/system.js';
import { app } from './app.js';
import { ask } from './support.js';

const program = `
  import { HandlerThread, Message, connect } from 'nodebinder';
  const context = await connect({ dir: process.argv[2] });
  const thread = new HandlerThread(context, new URL('./typed.ts', import.meta.url));
  await thread.start();
  await (await thread.getMessenger('mailbox')).send(Message.obtain(null, Number(process.argv[3])));
  await context.close();
  await thread.join();
  console.log('joined');`;

let system;
let context;
const fileOf = (name) => join(system.appDirs[0], name);
const run = (what) => promisify(execFile)(process.execPath, [fileOf('program.js'), system.server.dir, what]);

beforeAll(async () => {
  system = await openSystem({ apps: [{ ...app, files: { ...app.files, 'program.js': program } }] });
  context = await system.connect();
});
afterAll(() => system.close());

test("an outside program's thread is an outsider too, and has no service", async () => {
  const thread = new HandlerThread(context, fileOf('worker.js'));
  await thread.start();
  const calls = rpc(await thread.getBinder('calls'));
  expect(await calls.who()).toEqual({ isMainThread: false, pid: process.pid, package: null, caller: null });
  await expect(calls.bind('.Private')).rejects.toMatchObject({ name: 'SecurityException' });
  await expect(calls.stop()).rejects.toThrow('This thread was not created by a Service.');
  (await thread.getLooper()).quitSafely();
  await thread.join();
  await expect(calls.who()).rejects.toThrow(`a thread of an outside program (pid ${process.pid}) has ended.`);
});

test('closing the context ends the thread, and so the program', async () => {
  expect(await run('0')).toEqual({ stdout: 'joined\n', stderr: '' });
});

test('a program that is given on the command line can start a thread', async () => {
  const args = ['--input-type=module', '--eval', program, 'unused', system.server.dir, '0'];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: system.appDirs[0] });
  expect(stdout).toBe('joined\n');
});

test("an exception on the thread is the program's uncaught exception", async () => {
  await expect(run('1')).rejects.toMatchObject({ code: 1, stderr: expect.stringMatching(/bad type\n.*typed\.ts:5/) });
});

test('a thread ends when the daemon does', async () => {
  const other = await startSystem();
  const thread = new HandlerThread(await other.connect(), fileOf('typed.ts'));
  await thread.start();
  expect((await ask(await thread.getMessenger('mailbox'), 0)).what).toBe(9);
  await other.server.close();
  await thread.join();
  expect(thread.isAlive()).toBe(false);
});

test("Android's constructor, a relative path and a thread's methods on the main thread are explained", () => {
  expect(() => new HandlerThread('name')).toThrow('new HandlerThread(context, module) must be a Context');
  expect(() => new HandlerThread(context, './worker.js')).toThrow(IllegalArgumentException);
  expect(() => new HandlerThread(context, './worker.js')).toThrow("new URL('./worker.js', import.meta.url)");
  expect(() => HandlerThread.getContext()).toThrow('This code is not on a HandlerThread.');
});
