export const SystemClock = {
  /** Milliseconds, with a fraction, on a clock that never jumps. Handlers measure due times on it. */
  uptimeMillis(): number {
    return performance.now();
  },
  /** The same clock, which counts from the start of this process. */
  elapsedRealtime(): number {
    return performance.now();
  },
};
