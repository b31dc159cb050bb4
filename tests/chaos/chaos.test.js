import { expect, test } from 'vitest';
import { runChaos } from './chaos.js';

test('eight apps call each other through kills: nothing hangs, is mixed up, is lost or is left over', async () => {
  // So short a warm-up leaves much of the daemon still to be compiled.
  const report = await runChaos({ kills: 12, seed: 1, heapAllowanceBytes: 3 * 2 ** 20 });
  expect(Object.entries(report.faults).filter(([, list]) => list.length > 0)).toEqual([]);
  expect(report.kills).toBe(12);
  expect(report.answered).toBeGreaterThan(0);
  expect(report.sparesUsed).toBeGreaterThan(0);
  expect(report.startsDropped).toBeGreaterThan(0);
  expect(report.startsDone + report.startsDropped).toBe(report.starts);
}, 180_000);
