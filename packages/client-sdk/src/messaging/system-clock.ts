export const SystemClock = {
  /** Milliseconds, with a fraction, on a clock that never jumps. Handlers measure due times on it. */
  uptimeMillis(): number {
    return performance.now();
  },
};
