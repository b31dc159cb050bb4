import { describe } from '../errors/describe.ts';
import { IllegalArgumentException, TimeoutException } from '../errors/exceptions.ts';
import { LONGEST_TIMER_MS } from '../util/timers.ts';
import type { CallOptions } from './ibinder.ts';

type OnCancel = (reason: unknown) => void;

/** One listener per signal, however many calls share it: Node warns at ten, and removal takes linear time. */
const watchers = new WeakMap<AbortSignal, Set<OnCancel>>();

/** Throws if the options are malformed, or the signal has already fired. */
export function checkOptions(options: CallOptions): void {
  if (typeof options !== 'object' || options === null) {
    throw new IllegalArgumentException(`Call options are { signal, timeout }, not ${describe(options)}.`);
  }
  if (options instanceof AbortSignal) throw new IllegalArgumentException('Give the signal as an option: { signal }.');
  const { signal, timeout } = options;
  const isTimeout =
    typeof timeout === 'number' && timeout >= 0 && (timeout <= LONGEST_TIMER_MS || timeout === Infinity);
  if (timeout !== undefined && !isTimeout) {
    throw new IllegalArgumentException(
      `timeout must be from 0 to ${LONGEST_TIMER_MS} milliseconds, or Infinity, not ${describe(timeout)}.`,
    );
  }
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new IllegalArgumentException(`signal must be an AbortSignal, not ${describe(signal)}.`);
  }
  signal?.throwIfAborted();
}

/** Calls `onCancel` at most once, when the timeout passes or the signal fires. Returns what stops the watch. */
export function watchOptions({ signal, timeout }: CallOptions, onCancel: OnCancel): () => void {
  const cancel: OnCancel = (reason) => {
    stop();
    onCancel(reason);
  };
  const timer =
    timeout === undefined || timeout === Infinity
      ? undefined
      : setTimeout(() => cancel(new TimeoutException(`No answer within the timeout of ${timeout} ms.`)), timeout);
  const waiting = signal === undefined ? undefined : watchersOf(signal).add(cancel);
  function stop(): void {
    clearTimeout(timer);
    if (waiting?.delete(cancel) && waiting.size === 0) forget(signal as AbortSignal);
  }
  return stop;
}

/** Settles as `work` does, unless the options cancel it first. */
export function raceOptions<T>(work: Promise<T>, options: CallOptions, onCancel?: OnCancel): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel: OnCancel = (reason) => {
      reject(reason);
      onCancel?.(reason);
    };
    if (options.signal?.aborted) {
      work.catch(() => {});
      cancel(options.signal.reason);
      return;
    }
    const stop = watchOptions(options, cancel);
    work.finally(stop).then(resolve, reject);
  });
}

function watchersOf(signal: AbortSignal): Set<OnCancel> {
  let waiting = watchers.get(signal);
  if (waiting === undefined) {
    waiting = new Set();
    watchers.set(signal, waiting);
    signal.addEventListener('abort', onAbort);
  }
  return waiting;
}

function forget(signal: AbortSignal): void {
  watchers.delete(signal);
  signal.removeEventListener('abort', onAbort);
}

function onAbort(this: AbortSignal): void {
  for (const cancel of watchers.get(this) ?? []) cancel(this.reason);
}
