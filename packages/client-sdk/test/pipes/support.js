import { existsSync, readdirSync, readlinkSync } from 'node:fs';

/** Collects garbage until `work` settles, and settles as it does. */
export async function collectUntil(work) {
  const timer = setInterval(globalThis.gc, 5);
  globalThis.gc();
  try {
    return await work;
  } finally {
    clearInterval(timer);
  }
}

export const canListOpenFiles = existsSync('/proc/self/fd');

export function isOpen(path) {
  return readdirSync('/proc/self/fd').some((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`) === path;
    } catch {
      // It was closed after it was listed.
      return false;
    }
  });
}
