import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Handler, IllegalStateException, Looper, RuntimeException } from '../../src/index.ts';
import { captureLog, deferred, drained, newLooper, recorder } from './support.js';

test('H6 quit discards everything; later sends return false and log a warning', async () => {
  const log = captureLog();
  const { looper, ended } = newLooper();
  const { handler, seen } = recorder(looper);
  handler.sendEmptyMessage(1);
  handler.post(() => looper.quit());
  handler.sendEmptyMessage(2);
  handler.sendEmptyMessageDelayed(3, 3_600_000);
  await ended;
  expect(handler.sendEmptyMessage(4)).toBe(false);
  await nextTurn();
  expect(seen).toEqual([1]);
  expect(log).toEqual(['warn: Dropped a message (what 4): its looper has quit.']);
});

test('H6 quitSafely still runs what is due, and waits for an async handler', async () => {
  const { looper, ended } = newLooper();
  const { handler, seen } = recorder(looper);
  handler.post(() => nextTurn());
  handler.sendEmptyMessage(1);
  handler.post(() => nextTurn().then(() => seen.push(2)));
  handler.sendEmptyMessageDelayed(3, 3_600_000);
  looper.quitSafely();
  await ended;
  expect(seen).toEqual([1, 2]);
});

test('H6 quitting twice is harmless', async () => {
  let ends = 0;
  const { handler, seen, looper } = recorder(new Looper(() => ends++));
  handler.sendEmptyMessage(1);
  looper.quitSafely();
  looper.quit();
  await nextTurn();
  expect({ seen, ends }).toEqual({ seen: [1], ends: 1 });
});

test('H7 the main looper cannot quit or be prepared again, and is the default', async () => {
  const main = Looper.getMainLooper();
  expect(() => main.quit()).toThrow(IllegalStateException);
  expect(() => main.quitSafely()).toThrow(IllegalStateException);
  expect(() => Looper.prepare()).toThrow(RuntimeException);
  expect(Looper.myLooper()).toBe(main);
  expect(new Handler().getLooper()).toBe(main);
  await drained(new Handler());
});

test('H9 idle handlers run once each time nothing is due; one that returns false or throws is removed', async () => {
  const log = captureLog();
  const { handler, looper, seen } = recorder();
  const kept = { queueIdle: () => seen.push('kept') > 0 };
  looper.getQueue().addIdleHandler({ queueIdle: () => seen.push('once') < 0 });
  looper.getQueue().addIdleHandler({ queueIdle: () => JSON.parse('{') });
  looper.getQueue().addIdleHandler(kept);
  handler.sendEmptyMessageDelayed(9, 3_600_000);
  handler.sendEmptyMessage(1);
  handler.sendEmptyMessage(2);
  await drained(handler);
  await nextTurn();
  handler.sendEmptyMessage(3);
  await drained(handler);
  looper.getQueue().removeIdleHandler(kept);
  await drained(handler);
  expect(seen).toEqual([1, 2, 'once', 'kept', 3, 'kept']);
  expect(log).toEqual([expect.stringMatching(/^error: An idle handler threw.*SyntaxError/s)]);
});

test('H9 a message that waits for its async handler is due, so the queue is idle once, after the last', async () => {
  const { handler, looper, seen } = recorder();
  const idle = deferred();
  looper.getQueue().addIdleHandler({
    queueIdle() {
      seen.push('idle');
      idle.resolve();
      return true;
    },
  });
  for (const step of [1, 2]) handler.post(() => nextTurn().then(() => seen.push([step, looper.getQueue().isIdle()])));
  await idle.promise;
  expect(seen).toEqual([[1, false], [2, true], 'idle']);
});
