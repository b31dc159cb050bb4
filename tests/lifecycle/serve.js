import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { scratch } from '../../packages/system-server/test/os/support.js';
import { CLI, Inbox } from '../support/system.js';

/** A slow machine could run the default limits out. */
const PATIENT = { attachMs: 'Infinity', shutdownMs: 30_000 };

/** Runs the real `nodebinder serve`, as the leader of a process group, as a shell would. The test's end stops it. */
export function serve(dir, appDirs, config) {
  const file = join(scratch(), 'config.json');
  writeFileSync(file, JSON.stringify({ ...PATIENT, ...config }));
  const child = spawn(process.execPath, [CLI, 'serve', '--dir', dir, '--config', file, '--json', ...appDirs], {
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const records = new Inbox();
  createInterface(child.stdout).on('line', (line) => {
    const record = JSON.parse(line);
    if (!record.msg.startsWith('flood')) records.push(record);
  });
  const ended = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[code, signal], stderr]) => ({
    code,
    signal,
    stderr,
  }));
  onTestFinished(() => {
    child.kill('SIGTERM');
    return ended;
  });
  const logged = (pattern) => records.find(({ msg }) => pattern.test(msg));
  return {
    child,
    ended,
    logged,
    /** Resolves to true once it is ready, and to false if it ended first. */
    ready: Promise.race([logged(/^Ready in/).then(() => true), ended.then(() => false)]),
    traces: () => records.items.filter(({ tag }) => tag === 'trace').map(({ msg }) => msg),
  };
}
