import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { awaitsChannel } from '../../src/os/awaits-channel.ts';

const PATIENTLY = { timeout: 30_000 };

/** A child that reads its descriptor 3, once it has done so and is about to run `then`. */
async function childThat(then) {
  const script = `const channel = new (require('net').Socket)({ fd: 3 });
    channel.on('data', () => { channel.write('ready'); ${then} });`;
  const child = spawn(process.execPath, ['-e', script], {
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
    detached: true,
  });
  onTestFinished(() => Promise.all([once(child, 'exit'), process.kill(-child.pid, 'SIGKILL')]));
  child.stdio[3].write('go');
  await once(child.stdio[3], 'data');
  return child.pid;
}

const waitOf = (pid) => readFileSync(`/proc/${pid}/wchan`, 'utf8');
const stateOf = (pid) => /^State:\s(\w)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];

describe.runIf(process.platform === 'linux')('a child awaits its channel', () => {
  test('while its event loop is idle, and not once it is stopped', async () => {
    const pid = await childThat('');
    await expect.poll(() => awaitsChannel(pid), PATIENTLY).toBe(true);
    process.kill(pid, 'SIGSTOP');
    await expect.poll(() => stateOf(pid), PATIENTLY).toBe('T');
    expect(awaitsChannel(pid)).toBe(false);
  });

  test('not while it computes', async () => {
    expect(awaitsChannel(await childThat('for (;;);'))).toBe(false);
  });

  test('not while it sleeps in the loop of an execSync', async () => {
    const pid = await childThat("require('child_process').execSync('sleep 60');");
    await expect.poll(() => waitOf(pid), PATIENTLY).toMatch(/epoll|ep_poll/);
    expect(awaitsChannel(pid)).toBe(false);
  });

  test('not if there is no such process', () => {
    expect(awaitsChannel(0)).toBe(false);
  });
});
