import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { launch } from './launch.ts';

const PS_TIMEOUT_MS = 5000;

/** The resident memory of each process, by pid. One that is gone, or cannot be measured, is left out. Never rejects. */
export function residentBytes(pids: Iterable<number>): Promise<Map<number, number>> {
  return existsSync('/proc/self/status') ? residentBytesFromProc([...pids]) : residentBytesFromPs([...pids]);
}

async function residentBytesFromProc(pids: number[]): Promise<Map<number, number>> {
  const sizes = new Map<number, number>();
  // One at a time, so that many apps do not mean many open files. `status` counts in KiB, whatever the page size.
  for (const pid of pids) {
    const status = await readFile(`/proc/${pid}/status`, 'latin1').catch(() => '');
    const kibibytes = /^VmRSS:\s+(\d+) kB$/m.exec(status)?.[1];
    if (kibibytes !== undefined) sizes.set(pid, Number(kibibytes) * 1024);
  }
  return sizes;
}

export async function residentBytesFromPs(pids: number[]): Promise<Map<number, number>> {
  const sizes = new Map<number, number>();
  if (pids.length === 0) return sizes;
  const launched = launch('ps', ['-o', 'pid=', '-o', 'rss=', '-p', pids.join(',')], {
    env: process.env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  if (!launched.child) return sizes;
  const timer = setTimeout(() => launched.child.kill('SIGKILL'), PS_TIMEOUT_MS);
  const table = await text(launched.child.stdout as Readable).catch(() => '');
  clearTimeout(timer);
  // A zombie is listed with a size of 0.
  for (const [, pid, kibibytes] of table.matchAll(/^ *(\d+) +([1-9]\d*) *$/gm)) {
    sizes.set(Number(pid), Number(kibibytes) * 1024);
  }
  return sizes;
}
