import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { Inbox, writeApp } from '../support/system.js';

const MAIN = fileURLToPath(new URL('daemon-main.js', import.meta.url));

/** The options for a series of daemons that share an app and their directories. */
export function homeFor(app) {
  const home = mkdtempSync(join(tmpdir(), 'nb-state-'));
  const written = writeApp(app);
  onTestFinished(() => {
    written.remove();
    rmSync(home, { recursive: true, force: true });
  });
  return { apps: [written.dir], dir: join(home, 'run'), stateDir: join(home, 'state') };
}

/** `fileBlocks` limits the size of the files that it writes, in blocks of 512 bytes, as a full disk would. */
export async function spawnDaemon(options, { fileBlocks } = {}) {
  const limit = fileBlocks ? `ulimit -f ${fileBlocks}; ` : '';
  const child = spawn('sh', ['-c', `${limit}exec "$@"`, 'sh', process.execPath, MAIN, JSON.stringify(options)], {
    stdio: ['ignore', 'ignore', fileBlocks ? 'ignore' : 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  const events = new Inbox();
  child.on('message', (event) => events.push(event));
  const died = exited.then(([code, signal]) => Promise.reject(new Error(`The daemon ended: ${code ?? signal}`)));
  const event = (type, matches = () => true) =>
    Promise.race([events.find((each) => each.type === type && matches(each)), died]);
  const daemon = {
    events,
    event,
    trace: async () => (await event('log', ({ record }) => record.tag === 'trace')).record.msg,
    dump() {
      child.send('dump');
      return event('dump');
    },
    kill: () => child.kill('SIGKILL') && exited,
    close() {
      if (child.connected) child.disconnect();
      return exited;
    },
  };
  onTestFinished(daemon.close);
  await event('ready');
  return daemon;
}

/** Keeps the event loop still, so that the embedded daemon reads nothing meanwhile. */
export function blockUntilDead(pid) {
  while (!/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')) || readdirSync(`/proc/${pid}/task`).length > 1) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
}
