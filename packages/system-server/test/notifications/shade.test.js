import { Notification } from '@nodebinder/client-sdk';
import { beforeEach, expect, test } from 'vitest';
import { ownerOf } from '../../src/notifications/owner.ts';
import { Shade } from '../../src/notifications/shade.ts';
import { FakeClock } from '../lifecycle/simulation.js';

let clock, shade, events;
beforeEach(() => {
  clock = new FakeClock();
  events = [];
  shade = new Shade(clock, (type, { notification: { key, progress } }) =>
    events.push(type === 'notification-removed' ? `${key} removed` : `${key} ${progress.value}`),
  );
});

function post(value, id = 1, packageName = 'a') {
  shade.post(ownerOf({ packageName }), null, id, new Notification.Builder().setProgress(1000, value).build());
}

/** Uses up the allowance, and leaves the value 9 waiting. */
function flood() {
  for (let value = 0; value < 10; value++) post(value);
  expect(events.splice(0)).toEqual(['a/1 0', 'a/1 1', 'a/1 2', 'a/1 3', 'a/1 4', 'a/1 5']);
}

test('F14: after a burst of five, updates show five times a second, and the last one too', () => {
  flood();
  for (let value = 10; value < 105; value++) {
    post(value);
    clock.advance(10);
  }
  clock.advance(5000);
  expect(events).toEqual(['a/1 29', 'a/1 49', 'a/1 69', 'a/1 89', 'a/1 104']);
  expect(clock.timers.size).toBe(0);
});

test("F14: a new notification, completed progress and another app's update do not wait", () => {
  flood();
  post(0, 2);
  post(1000);
  post(0, 1, 'b');
  post(1, 1, 'b');
  expect(events).toEqual(['a/2 0', 'a/1 1000', 'b/1 0', 'b/1 1']);
  expect(clock.timers.size).toBe(0);
});

test('F14: an update that is waiting shows before a removal, and not after it', () => {
  flood();
  shade.remove(shade.find('a/1'), 'cancelled');
  clock.advance(5000);
  expect(events).toEqual(['a/1 9', 'a/1 removed']);
});

test('a flush shows what is waiting, and leaves no timer', () => {
  flood();
  shade.flush();
  expect([events, clock.timers.size]).toEqual([['a/1 9'], 0]);
});
