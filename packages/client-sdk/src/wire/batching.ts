// Frames are written once per tick, or at the end of the read that provoked them, which saves the tick.

export interface Batch {
  flushScheduled(): void;
}

let unflushed: Batch[] = [];
let isReading = false;

export function flushLater(batch: Batch): void {
  if (unflushed.push(batch) === 1 && !isReading) process.nextTick(flushAll);
}

export function beginRead(): void {
  isReading = true;
}

export function endRead(): void {
  isReading = false;
  flushAll();
}

function flushAll(): void {
  if (unflushed.length === 0) return;
  const batches = unflushed;
  unflushed = [];
  for (const batch of batches) batch.flushScheduled();
}

// Small writes are synchronous, so what a program sent just before process.exit() still leaves.
process.on('exit', flushAll);
