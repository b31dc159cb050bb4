// Waking a sleeping process is most of a round trip. While an immediate is pending, Node polls its sockets instead.
let until = 0;
let isPolling = false;

/** Keeps this thread's event loop awake for `micros`. Timers and other I/O run as usual. */
export function pollFor(micros: number): void {
  until = Math.max(until, performance.now() + micros / 1000);
  if (isPolling) return;
  isPolling = true;
  setImmediate(turn);
}

function turn(): void {
  isPolling = performance.now() < until;
  if (isPolling) setImmediate(turn);
}
