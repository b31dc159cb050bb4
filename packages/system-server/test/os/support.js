import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { Reaper, residentBytes, spawnProcess } from '../../src/os/index.ts';

export function scratch() {
  const dir = mkdtempSync(join(tmpdir(), 'nb-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function writeScript(source) {
  const script = join(scratch(), 'app.cjs');
  writeFileSync(script, source);
  return script;
}

export function newReaper(onWarning) {
  const reaper = new Reaper(onWarning);
  onTestFinished(() => reaper.close());
  return reaper;
}

/** Runs `source` as an app. `line(pattern)` waits for a line of its output. */
export function runApp(source, options = {}) {
  const lines = [];
  const child = spawnProcess({
    script: writeScript(source),
    reaper: options.reaper ?? newReaper(),
    onOutput: (text, stream) => lines.push({ text, stream }),
    ...options,
  });
  onTestFinished(async () => {
    child.kill();
    child.channel?.destroy();
    await child.exited;
  });
  const find = (pattern) => lines.find(({ text }) => pattern.test(text))?.text;
  const line = async (pattern) => {
    await until(() => find(pattern));
    return find(pattern);
  };
  const grandchildPid = async () => Number((await line(/^grandchild/)).split(' ')[1]);
  return Object.assign(child, { lines, line, grandchildPid });
}

/** Bundles a program that imports from `src/`, for Node to run as a daemon of its own. */
export function bundle(contents) {
  const outfile = join(scratch(), 'daemon.mjs');
  buildSync({
    stdin: { contents, resolveDir: fileURLToPath(new URL('../../src', import.meta.url)) },
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
    bundle: true,
    format: 'esm',
    platform: 'node',
    outfile,
  });
  return outfile;
}

/** Starts a program. `next()` gives the next line that it prints, parsed as JSON. */
export function start(file, args) {
  const child = spawn(file, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(kill);
  return { child, exited, kill, next: async () => JSON.parse((await lines.next()).value) };
}

/** For what has no event, such as the death of somebody else's child. */
export function until(condition) {
  return expect.poll(condition, { timeout: 30_000, interval: 10 }).toBeTruthy();
}

/** A zombie has no memory, and so does not count. */
export async function isRunning(pid) {
  return (await residentBytes([pid])).has(pid);
}

export function untilGone(...pids) {
  return until(async () => (await residentBytes(pids)).size === 0);
}

/** Source that starts a grandchild which holds the app's output open, and prints `grandchild <pid>`. */
export function grandchild(options = {}) {
  return `console.log('grandchild', require('child_process').spawn('sleep', ['60'],
    { stdio: 'inherit', ...${JSON.stringify(options)} }).pid);`;
}

/** Source that blocks the event loop without using the processor. */
export const BLOCK = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60000);';
