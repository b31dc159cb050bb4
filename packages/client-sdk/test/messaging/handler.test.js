import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Bundle,
  Handler,
  IllegalArgumentException,
  IllegalStateException,
  Message,
  QueueFullException,
  SystemClock,
} from '../../src/index.ts';
import { MAX_QUEUED_MESSAGES } from '../../src/messaging/mailbox.ts';
import { captureUncaught, deferred, drained, newLooper, recorder } from './support.js';

const HOUR = 3_600_000;

describe('order', () => {
  test('H1 sending never dispatches inline', async () => {
    const { handler, seen } = recorder();
    expect(handler.sendEmptyMessage(1)).toBe(true);
    expect(seen).toEqual([]);
    await drained(handler);
    expect(seen).toEqual([1]);
  });

  test('H1 messages run by due time, first in first out on ties, across the handlers of a looper', async () => {
    const send = fc.record({ to: fc.nat(3), age: fc.nat(5), front: fc.boolean(), removed: fc.boolean() });
    const property = fc.asyncProperty(fc.array(send, { maxLength: 60, size: 'max' }), async (sends) => {
      const { looper } = newLooper();
      const seen = [];
      const handlers = Array.from({ length: 4 }, () => recorder(looper, seen).handler);
      const now = SystemClock.uptimeMillis();
      const plan = sends.map((each, what) => ({ ...each, what, handler: handlers[each.to] }));
      for (const { handler, what, age, front } of plan) {
        if (front) handler.sendMessageAtFrontOfQueue(handler.obtainMessage(what));
        else handler.sendEmptyMessageAtTime(what, now - age);
      }
      for (const { handler, what, removed } of plan) if (removed) handler.removeMessages(what);
      await drained(handlers[0]);

      const kept = plan.filter(({ removed }) => !removed);
      const fronts = kept.filter(({ front }) => front).reverse();
      const rest = kept.filter(({ front }) => !front).sort((a, b) => b.age - a.age);
      expect(seen).toEqual([...fronts, ...rest].map(({ what }) => what));
    });
    await fc.assert(property, { seed: 1 });
  });

  test('H2 a delayed message never runs before its time on the uptime clock', async () => {
    const early = [];
    const handler = new Handler((message) => void early.push(SystemClock.uptimeMillis() < message.getWhen()));
    const message = handler.obtainMessage();
    const before = SystemClock.uptimeMillis();
    handler.sendMessageDelayed(message, 12);
    expect(message.getWhen()).toBeGreaterThanOrEqual(before + 12);
    for (let delay = 0.5; delay < 10; delay++) handler.sendEmptyMessageDelayed(0, delay);
    await drained(handler, 12);
    expect(early).toEqual(Array(11).fill(false));
  });

  test('H2 a negative delay counts as 0', async () => {
    const { handler, seen } = recorder();
    handler.sendEmptyMessage(1);
    handler.sendEmptyMessageDelayed(2, -1000);
    await drained(handler);
    expect(seen).toEqual([1, 2]);
  });

  test('H2 a delay beyond the range of setTimeout is still waited for', async () => {
    const { handler, seen } = recorder();
    handler.sendEmptyMessageDelayed(1, 2 ** 40);
    await drained(handler, 5);
    expect([seen, handler.hasMessages(1)]).toEqual([[], true]);
  });

  test('H2 front-of-queue sends go first, newest first, even when a handler makes them', async () => {
    const { handler, seen } = recorder();
    handler.post(() => {
      handler.postAtFrontOfQueue(() => seen.push('older'));
      handler.postAtFrontOfQueue(() => seen.push('newer'));
    });
    handler.sendEmptyMessage(1);
    await drained(handler);
    expect(seen).toEqual(['newer', 'older', 1]);
  });

  test.each([
    ['sync', (step) => step],
    ['async', (step) => async () => step()],
  ])('a %s handler that posts to itself lets the event loop turn', async (_, wrap) => {
    const { handler } = recorder();
    let runs = 0;
    const again = wrap(() => ++runs < 10_000 && handler.post(again));
    handler.post(again);
    await nextTurn();
    expect(runs).toBe(1);
  });
});

describe('dispatch', () => {
  const styles = {
    function: (decide) => decide,
    'async function': (decide) => async (message) => decide(message),
    object: (decide) => ({ handleMessage: decide }),
  };

  test.each(Object.keys(styles))('H3 a runnable runs alone; a %s callback can keep a message', async (style) => {
    const seen = [];
    class Recording extends Handler {
      handleMessage({ what }) {
        seen.push(`handleMessage ${what}`);
      }
    }
    const handler = new Recording(styles[style](({ what }) => seen.push(`callback ${what}`) && what === 1));
    handler.post(() => seen.push('runnable'));
    handler.sendEmptyMessage(1);
    handler.sendEmptyMessage(2);
    await drained(handler);
    expect(seen).toEqual(['runnable', 'callback 1', 'callback 2', 'handleMessage 2']);
  });

  test('H1 an async handler takes one message at a time, while other handlers go on', async () => {
    const { looper, handler: other, seen } = recorder();
    const gate = deferred();
    const slow = new Handler(looper, async ({ what }) => {
      seen.push(`start ${what}`);
      await gate.promise;
      seen.push(`end ${what}`);
    });
    slow.sendEmptyMessage(1);
    slow.sendEmptyMessage(2);
    other.sendEmptyMessage(3);
    await drained(other);
    expect(seen).toEqual(['start 1', 3]);
    gate.resolve();
    await drained(slow);
    expect(seen).toEqual(['start 1', 3, 'end 1', 'start 2', 'end 2']);
  });

  test('what a handler throws or rejects with is uncaught, and later messages still run', async () => {
    const errors = captureUncaught();
    const { handler, seen } = recorder();
    const fail = (text) => () => {
      throw new Error(text);
    };
    handler.post(fail('thrown'));
    handler.post(async () => fail('rejected')());
    handler.post(async () => {});
    handler.post(fail('thrown after an await'));
    handler.sendEmptyMessage(1);
    await drained(handler);
    expect(errors).toEqual(['thrown', 'rejected', 'thrown after an await']);
    expect(seen).toEqual([1]);
  });

  test('H4 a message cannot be sent or recycled while it is queued or being handled', async () => {
    const gate = deferred();
    const handler = new Handler(() => gate.promise);
    const message = handler.obtainMessage(7);
    const expectInUse = () => {
      expect(() => new Handler().sendMessage(message)).toThrow(IllegalStateException);
      expect(() => message.recycle()).toThrow(IllegalStateException);
      expect(message.getTarget()).toBe(handler);
    };
    message.sendToTarget();
    expectInUse();
    await drained(new Handler());
    expect(handler.hasMessages(7)).toBe(false);
    expectInUse();

    gate.resolve();
    await drained(handler);
    expect(handler.sendMessage(message)).toBe(true);
    handler.removeMessages(7);
    message.recycle();
    expect(message).toEqual(new Message());
  });

  test('a full handler refuses a message, and leaves it free to be sent again', () => {
    const { handler } = recorder();
    for (let count = 0; count < MAX_QUEUED_MESSAGES; count++) handler.sendEmptyMessage(1);
    const message = Message.obtain();
    expect(() => handler.sendMessage(message)).toThrow(QueueFullException);
    expect(recorder().handler.sendMessage(message)).toBe(true);
  });

  test.each([
    [() => new Handler('main'), /takes a Looper or a callback/],
    [() => new Handler().sendMessage({ what: 1 }), /Make one with Message.obtain/],
    [() => new Handler().post(null), /Post a function/],
    [() => new Handler().postDelayed(() => {}), /time in milliseconds/],
    [() => new Handler().sendEmptyMessageAtTime(1, Number.NaN), /time in milliseconds/],
    [() => Message.obtain().setData({}), /a Bundle or null/],
    [() => Message.obtain(1), /a Handler or null/],
  ])('%s says what is wrong', (mistake, text) => {
    expect(mistake).toThrow(IllegalArgumentException);
    expect(mistake).toThrow(text);
  });

  test('a copy of a message has its contents, and a Bundle of its own', () => {
    const handler = new Handler();
    const original = Message.obtain(handler, 1, 2, 3, 'obj');
    original.setData(new Bundle({ key: 'old' }));
    const copy = Message.obtain(original);
    original.getData().putString('key', 'new');
    expect(copy).toMatchObject({ what: 1, arg1: 2, arg2: 3, obj: 'obj' });
    expect(copy.getTarget()).toBe(handler);
    expect(copy.getData().getString('key')).toBe('old');
  });
});

describe('removal', () => {
  test('H5 removeMessages compares obj by identity, null matches all, and other handlers keep theirs', async () => {
    const { looper } = newLooper();
    const seen = [];
    const [mine, theirs] = [0, 1].map(() => new Handler(looper, ({ arg1 }) => void seen.push(arg1)));
    const token = {};
    mine.obtainMessage(1, 10, 0, token).sendToTarget();
    mine.obtainMessage(1, 11, 0, {}).sendToTarget();
    mine.obtainMessage(2, 12, 0, token).sendToTarget();
    mine.obtainMessage(3, 13, 0, token).sendToTarget();
    mine.obtainMessage(3, 14, 0).sendToTarget();
    theirs.obtainMessage(1, 15, 0, token).sendToTarget();
    mine.removeMessages(1, token);
    mine.removeMessages(3, null);
    expect([mine.hasMessages(1), mine.hasMessages(1, token), mine.hasMessages(3)]).toEqual([true, false, false]);
    await drained(mine);
    expect(seen).toEqual([11, 12, 15]);
    expect(mine.hasMessages(1)).toBe(false);
  });

  test('H5 removeCallbacks removes the posts of one runnable, or those with one token', () => {
    const { handler } = recorder();
    const [first, second, token] = [() => {}, () => {}, {}];
    handler.postDelayed(first, token, HOUR);
    handler.postDelayed(second, token, HOUR);
    handler.postDelayed(second, HOUR);
    handler.removeCallbacks(first, token);
    handler.removeCallbacks(second, token);
    expect([handler.hasCallbacks(first), handler.hasCallbacks(second)]).toEqual([false, true]);
    handler.removeCallbacks(second);
    expect(handler.hasCallbacks(second)).toBe(false);
  });

  test('H5 removeCallbacksAndMessages removes by token, or everything of this handler', () => {
    const { handler, looper } = recorder();
    const { handler: other } = recorder(looper);
    const runnable = () => {};
    handler.postAtTime(runnable, 1, SystemClock.uptimeMillis());
    handler.obtainMessage(2, 1).sendToTarget();
    handler.sendEmptyMessage(1);
    other.sendEmptyMessage(1);
    handler.removeCallbacksAndMessages(1);
    expect([handler.hasCallbacks(runnable), handler.hasMessages(2), handler.hasMessages(1)]).toEqual([
      false,
      false,
      true,
    ]);
    handler.removeCallbacksAndMessages(null);
    expect([handler.hasMessages(1), other.hasMessages(1)]).toEqual([false, true]);
  });

  test('H5 removeMessages(0) leaves posted runnables alone, unlike on Android', () => {
    const { handler } = recorder();
    const runnable = () => {};
    handler.post(runnable);
    handler.removeMessages(0);
    expect(handler.hasCallbacks(runnable)).toBe(true);
  });

  test('a removed message no longer keeps the process alive', () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const { handler } = recorder();
    const before = timers();
    handler.sendEmptyMessageDelayed(1, HOUR);
    expect(timers()).toBe(before + 1);
    handler.removeMessages(1);
    expect(timers()).toBe(before);
  });
});
