import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { startSystem } from './system.js';

/**
 * A system for one test, in which time passes for the daemon only when the test says so. No slowness of the machine
 * runs a limit out, and no test waits for one. The apps keep real time.
 */
export async function startTimedSystem(options) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const system = await startSystem(options);
  // An app that is stuck would hold the shutdown up until a deadline that never comes.
  onTestFinished(async () => {
    const { processes } = await system.server.dump().catch(() => ({ processes: [] }));
    for (const { packageName } of processes) await system.server.forceStop(packageName);
  });
  return system;
}

/** Resolves when the daemon has acted on the limits that ran out. */
export async function pass(ms) {
  vi.advanceTimersByTime(ms);
  await setImmediate();
}

/** Time passes in which the daemon runs no timer, as if it were blocked or suspended. */
export function stall(ms) {
  const now = performance.now.bind(performance);
  performance.now = () => now() + ms;
}
