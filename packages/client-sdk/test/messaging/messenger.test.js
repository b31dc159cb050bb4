import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import {
  Binder,
  Bundle,
  Handler,
  IllegalArgumentException,
  IllegalStateException,
  Message,
  Messenger,
  Parcel,
  TimeoutException,
  Uri,
} from '../../src/index.ts';
import { Network } from '../binder/network.js';
import { captureLog, deferred, drained, newLooper, recorder } from './support.js';

const ROOM = 8192;

test('H10 a send within the process keeps order and does not wait for the handler', async () => {
  const { handler, seen } = recorder();
  const messenger = new Messenger(handler);
  await Promise.all([1, 2, 3].map((what) => messenger.send(Message.obtain(null, what))));
  expect(seen).toEqual([]);
  await drained(handler);
  expect(seen).toEqual([1, 2, 3]);
});

test('H10 a send to a looper that has quit says nothing to the sender', async () => {
  const log = captureLog();
  const { handler, looper } = recorder();
  looper.quit();
  await expect(new Messenger(handler).send(Message.obtain())).resolves.toBeUndefined();
  expect(log).toHaveLength(1);
});

test('H10 a looper that has quit says nothing to another party either, and gives its room back', async () => {
  const log = captureLog();
  const { handler, looper } = recorder();
  looper.quit();
  const network = new Network();
  const messenger = new Messenger(network.share(network.add(), new Messenger(handler).getBinder(), network.add()));
  for (const what of [1, 2]) await messenger.send(Message.obtain(null, what, new Uint8Array(2 ** 21)));
  expect([log.length, network.reports]).toEqual([2, []]);
});

test('H11 H12 within a process the same message arrives, with sendingUid overwritten', async () => {
  const seen = [];
  const handler = new Handler((message) => void seen.push(message));
  const viaMessenger = Object.assign(Message.obtain(null, 1, new WeakMap()), { sendingUid: 5 });
  await new Messenger(handler).send(viaMessenger);
  handler.sendEmptyMessage(2);
  await drained(handler);
  expect(seen[0]).toBe(viaMessenger);
  expect(seen.map(({ sendingUid }) => sendingUid)).toEqual([Binder.getCallingUid(), -1]);
});

test('H11 a message survives a parcel', () => {
  const message = Message.obtain(null, 1, -2, 3, Uri.parse('content://a/b'));
  message.setData(new Bundle({ key: [1n] }));
  message.replyTo = new Messenger(new Handler());
  const parcel = Parcel.obtain();
  parcel.writeValue(message);
  const copy = parcel.readValue();
  expect(copy).toEqual(message);
  expect(copy.replyTo.equals(message.replyTo)).toBe(true);
});

test('H13 messengers are equal when their binders are', () => {
  const handler = new Handler();
  const messenger = new Messenger(handler);
  expect(messenger.equals(new Messenger(handler))).toBe(true);
  expect(messenger.equals(new Messenger(messenger.getBinder()))).toBe(true);
  expect(messenger.equals(new Messenger(new Handler()))).toBe(false);
  expect(messenger.equals(null)).toBe(false);
});

test('a sender within the process that awaits its sends stays within the room of a slow handler', async () => {
  let [sent, taken, furthestAhead] = [0, 0, 0];
  const handler = new Handler(() => (++taken % 100 === 0 ? nextTurn() : undefined));
  const messenger = new Messenger(handler);
  while (sent++ < 3 * ROOM) {
    await messenger.send(Message.obtain());
    furthestAhead = Math.max(furthestAhead, sent - taken);
  }
  await drained(handler);
  expect({ taken, furthestAhead }).toEqual({ taken: 3 * ROOM, furthestAhead: ROOM });
});

test('a wait for room ends at its timeout, or when the messages are discarded', async () => {
  const handler = new Handler(newLooper().looper);
  const messenger = new Messenger(handler);
  handler.post(() => deferred().promise);
  for (let count = 0; count < ROOM; count++) await messenger.send(Message.obtain());
  await expect(messenger.send(Message.obtain(), { timeout: 1 })).rejects.toThrow(TimeoutException);
  const waiting = messenger.send(Message.obtain());
  handler.removeCallbacksAndMessages(null);
  await waiting;
});

test('a send that is wrong, or already aborted, rejects and queues nothing', async () => {
  const { handler, seen } = recorder();
  const messenger = new Messenger(handler);
  const message = Message.obtain(null, 1);
  await expect(messenger.send({ what: 1 })).rejects.toThrow(IllegalArgumentException);
  await expect(messenger.send(message, { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
  await messenger.send(message);
  await expect(messenger.send(message)).rejects.toThrow(IllegalStateException);
  await drained(handler);
  expect(seen).toEqual([1]);
  expect(() => new Messenger(null)).toThrow(/takes a Handler or a binder/);
});
