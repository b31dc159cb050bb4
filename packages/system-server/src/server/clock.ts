import { LONGEST_TIMER_MS } from '@nodebinder/client-sdk/internal';
import type { Clock } from '../lifecycle/index.ts';

const SLICES = 4;
/** A timer that is later than this shows that the daemon was not running. */
const STALL_MS = 250;
/** A daemon that is always late must still reach its deadlines. */
const MAX_EXCUSES = 16;

export const realClock: Required<Clock> = {
  now: () => performance.now(),
  after(ms, fire) {
    const timer = setTimeout(fire, ms);
    return () => clearTimeout(timer);
  },
  deadline,
};

/**
 * Times an app. While the daemon is suspended or blocked, an app may be waiting for it, so the time is counted in
 * slices: one in which the daemon stalled does not count, and a stall too short to show costs the app one slice.
 */
export function deadline(ms: number, fire: () => void): () => void {
  if (ms === Infinity) return () => {};
  const sliceMs = Math.min(ms / SLICES, LONGEST_TIMER_MS);
  let slicesLeft = SLICES;
  let excusesLeft = MAX_EXCUSES;
  let timer: NodeJS.Timeout;
  let immediate: NodeJS.Immediate | undefined;
  const waitOneSlice = (): void => {
    const dueAt = performance.now() + sliceMs;
    timer = setTimeout(() => {
      const stalled = performance.now() - dueAt > STALL_MS;
      if (!stalled || --excusesLeft < 0) slicesLeft--;
      if (slicesLeft > 0) waitOneSlice();
      // Timers run before sockets are read, and the app's answer may be lying in one.
      else immediate = setImmediate(fire);
    }, sliceMs);
  };
  waitOneSlice();
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/** Whether `work` settles before a `deadline`. */
export function settlesWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = deadline(ms, () => resolve(false));
    const onSettled = (): void => {
      cancel();
      resolve(true);
    };
    work.then(onSettled, onSettled);
  });
}
