import { Gravity, Toast } from 'nodebinder';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startSystem } from '../support/system.js';

async function setUp(options) {
  const system = await startSystem({ apps: [{ package: 'com.test.a' }, { package: 'com.test.b' }], ...options });
  return { system, a: await system.connect('com.test.a'), b: await system.connect('com.test.b') };
}

test("F16: toasts last 2 s or 3.5 s, take turns, and five fill an app's queue", async () => {
  const { system, a, b } = await setUp();
  let now = Math.round(performance.now());
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const queued = async () => (await system.server.dump()).toasts.map((it) => [it.text, it.delayMs, it.durationMs]);

  const shows = [0, 1, 0, 0, 0, 0].map((length, index) => Toast.makeText(a, `t${index}`, length).show());
  expect(await Promise.all(shows)).toEqual([true, true, true, true, true, false]);
  await system.logged(/Dropped a toast of com.test.a.*: t5/);
  expect(await system.event('toast', ({ text }) => text === 't2')).toMatchObject({ delayMs: 5500, durationMs: 2000 });
  expect(await Toast.makeText(b, 'other').show()).toBe(true);
  expect((await queued()).at(-1)).toEqual(['other', 0, 2000]);

  now += 2000;
  expect(await Toast.makeText(a, 'late').show()).toBe(true);
  expect(await queued()).toEqual([
    ['t1', 0, 3500],
    ['t2', 3500, 2000],
    ['t3', 5500, 2000],
    ['t4', 7500, 2000],
    ['late', 9500, 2000],
  ]);
  await system.server.forceStop('com.test.a');
  expect(await queued()).toEqual([]);
});

test('a toast carries its gravity, and its text cannot drive a terminal', async () => {
  const { system, a } = await setUp({ maxQueuedToasts: Infinity });
  const show = async (toast) => (await toast.show()) && system.event('toast');
  expect(await show(Toast.makeText(a, '\x1b]0;title\x07\nhi'))).toMatchObject({
    client: { packageName: 'com.test.a' },
    text: '\ufffd]0;title\ufffd hi',
    gravity: { vertical: 'bottom', horizontal: 'center', xOffset: 0, yOffset: 0 },
  });
  for (const [gravity, vertical, horizontal] of [
    [Gravity.TOP | Gravity.START, 'top', 'left'],
    [Gravity.BOTTOM | Gravity.END, 'bottom', 'right'],
    [Gravity.CENTER, 'center', 'center'],
    [Gravity.RIGHT, 'center', 'right'],
    [Gravity.NO_GRAVITY, 'center', 'center'],
  ]) {
    const event = await show(Toast.makeText(a, 'x').setGravity(gravity, 4, -8));
    expect(event.gravity).toEqual({ vertical, horizontal, xOffset: 4, yOffset: -8 });
  }
  expect((await show(Toast.makeText(a, 'x'.repeat(5000)))).text).toHaveLength(1000);
  expect(() => Toast.makeText(a, 'x', 3000)).toThrow('LENGTH_SHORT or LENGTH_LONG');
  expect(() => Toast.makeText(a, 'x').setGravity('top')).toThrow('The gravity must be');
});
