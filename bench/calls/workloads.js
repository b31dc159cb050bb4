// Each workload runs against a contender's client for about `ms`, and checks every answer.
import { isDeepStrictEqual } from 'node:util';
import { check, median, percentile } from '../support/statistics.js';

const IN_FLIGHT = 128;
const BLOB_BYTES = 512 * 1024;
const MESSAGES_PER_BURST = 1000;

const ORDER = {
  items: Array.from({ length: 20 }, (_, i) => ({
    id: 1000 + i,
    name: `item number ${i}`,
    inStock: i % 2 === 0,
    price: i + 0.99,
  })),
};
const BLOB = Buffer.alloc(BLOB_BYTES, 'the quick brown fox jumps over the lazy dog');

export const WORKLOADS = {
  async roundTrip(client, ms) {
    const micros = [];
    for (let start = performance.now(), end = start + ms; start < end; start = performance.now()) {
      const sum = await client.add(1, 2);
      micros.push((performance.now() - start) * 1000);
      check(sum === 3, 'add');
    }
    return { value: median(micros), p99: percentile(micros, 0.99) };
  },

  pipelined: (client, ms) =>
    ratePerSecond(
      ms,
      IN_FLIGHT,
      (lane) => client.add(lane, 2),
      (sum, lane) => sum === lane + 2,
    ),

  async records(client, ms) {
    check(isDeepStrictEqual(structuredClone(await client.echoOrder(ORDER)), ORDER), 'the whole order');
    return ratePerSecond(
      ms,
      IN_FLIGHT,
      () => client.echoOrder(ORDER),
      ({ items }, lane) => items.length === 20 && items[lane % 20].name === ORDER.items[lane % 20].name,
    );
  },

  async bytes(client, ms) {
    check(BLOB.equals(await client.echoBytes(BLOB)), 'all the bytes');
    const { value } = await ratePerSecond(
      ms,
      1,
      () => client.echoBytes(BLOB),
      (echo) => echo.length === BLOB_BYTES && echo[BLOB_BYTES - 1] === BLOB[BLOB_BYTES - 1],
    );
    return { value: (value * BLOB_BYTES) / 2 ** 20 };
  },

  /** The clock stops when the receiver has handled them all. */
  async oneWay(client, ms) {
    const start = performance.now();
    let sent = 0;
    for (; performance.now() - start < ms; sent += MESSAGES_PER_BURST) await client.sendBurst(MESSAGES_PER_BURST);
    check((await client.takeTotal()) === sent, 'the count of messages');
    return { value: (sent * 1000) / (performance.now() - start) };
  },
};

async function ratePerSecond(ms, lanes, call, isRight) {
  const start = performance.now();
  let calls = 0;
  let isOver = false;
  const run = async (lane) => {
    while (!isOver) {
      check(isRight(await call(lane), lane), 'a call among many');
      calls++;
      if (lane === 0) isOver = performance.now() - start > ms;
    }
  };
  await Promise.all(Array.from({ length: lanes }, (_, lane) => run(lane)));
  return { value: (calls * 1000) / (performance.now() - start) };
}
