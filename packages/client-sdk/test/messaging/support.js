import { onTestFinished } from 'vitest';
import { Handler, Looper } from '../../src/index.ts';
import { logToStderr, setLogSink } from '../../src/logging/log.ts';

export { deferred } from '../../src/util/deferred.ts';

/** A looper that may quit, and does when the test ends. `ended` resolves after its last message. */
export function newLooper() {
  let looper;
  const ended = new Promise((resolve) => {
    looper = new Looper(resolve);
  });
  onTestFinished(() => looper.quit());
  return { looper, ended };
}

/** A handler that notes the `what` of each message in `seen`. */
export function recorder(looper = newLooper().looper, seen = []) {
  return { looper, seen, handler: new Handler(looper, ({ what }) => void seen.push(what)) };
}

/** Resolves when the handler has handled all that is due within `delayMillis`. */
export function drained(handler, delayMillis = 0) {
  return new Promise((resolve) => handler.postDelayed(resolve, delayMillis));
}

export function captureLog() {
  const lines = [];
  setLogSink((level, _tag, message) => lines.push(`${level}: ${message}`));
  onTestFinished(() => setLogSink(logToStderr));
  return lines;
}

export function captureUncaught() {
  const errors = [];
  process.setUncaughtExceptionCaptureCallback((error) => errors.push(error.message));
  onTestFinished(() => process.setUncaughtExceptionCaptureCallback(null));
  return errors;
}
