import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { CLI, Inbox } from '../support/system.js';

function start(args, { env, cwd } = {}) {
  return spawn(process.execPath, [CLI, ...args.map(String)], {
    cwd,
    env: { ...process.env, NODEBINDER_DIR: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
}

/** Runs a command to its end. */
export async function run(args, options) {
  const child = start(args, options);
  const [[code], stdout, stderr] = await Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
  return { code, stdout, stderr };
}

/** Starts a command that goes on, and collects its lines. The test's end stops it. */
export function follow(args, options) {
  const child = start(args, options);
  const [out, err] = [new Inbox(), new Inbox()];
  createInterface(child.stdout).on('line', (line) => out.push(line));
  createInterface(child.stderr).on('line', (line) => err.push(line));
  const ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  onTestFinished(() => {
    child.kill('SIGCONT');
    child.kill('SIGTERM');
    return ended;
  });
  const line = (inbox) => (pattern) => inbox.find((each) => pattern.test(each));
  return { child, ended, out, err, printed: line(out), noted: line(err) };
}

/** The same, for the daemon of a test system. */
export function commandsFor(getSystem) {
  const options = () => ({ env: { NODEBINDER_DIR: getSystem().server.dir } });
  return {
    cli: (...args) => run(args, options()),
    json: async (...args) => {
      const { stdout, stderr } = await run([...args, '--json'], options());
      if (stdout === '') throw new Error(stderr);
      return JSON.parse(stdout);
    },
    watch: (...args) => follow(args, options()),
  };
}
