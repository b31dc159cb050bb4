export function percentile(values, fraction) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * fraction))];
}

export function median(values) {
  return percentile(values, 0.5);
}

/** How long `task` takes, in milliseconds. */
export async function timed(task) {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

export function check(isRight, what) {
  if (!isRight) throw new Error(`Wrong answer: ${what}`);
}
