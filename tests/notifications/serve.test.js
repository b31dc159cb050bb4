import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { connect, NotificationManager, Toast } from 'nodebinder';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, Inbox, writeApp } from '../support/system.js';
import { titled } from './support.js';

test('serve prints notifications and toasts, without their control characters', async () => {
  const [home, app] = [mkdtempSync(join(tmpdir(), 'nb-serve-')), writeApp({ package: 'com.test.idle' })];
  const dir = join(home, 'run');
  const daemon = spawn(process.execPath, [CLI, 'serve', app.dir, '--dir', dir, '--json'], {
    env: { ...process.env, XDG_STATE_HOME: home },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(daemon, 'exit');
  onTestFinished(async () => {
    daemon.kill();
    await exited;
    app.remove();
    rmSync(home, { recursive: true, force: true });
  });
  const records = new Inbox();
  createInterface(daemon.stdout).on('line', (line) => records.push(JSON.parse(line)));
  const printed = async (wanted) => (await records.find(({ tag }) => tag === wanted)).msg;
  await printed('Serve');

  const context = await connect({ dir });
  const manager = context.getSystemService(NotificationManager);
  await manager.notify(1, titled('Build\x9b2J').setProgress(4, 2).build());
  await manager.cancel(1);
  await Toast.makeText(context, 'Done\x1b[H').show();
  await context.close();
  expect(await printed('Notification')).toBe('@outside/1: Build\ufffd2J [#####.....] 50%');
  expect(await printed('Notification')).toBe('@outside/1 is gone: cancelled');
  expect(await printed('Toast')).toMatch(/^an outside program.*: Done\ufffd\[H$/);
});
