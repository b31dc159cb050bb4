import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { folderWith } from '../packages/system-server/test/folder.js';
import { isAlive, ROOT } from './support/system.js';

test('the demo tells its story with real pids, exits 0, and leaves no process or file behind', async () => {
  const TMPDIR = folderWith();
  const options = { cwd: ROOT, env: { ...process.env, TMPDIR } };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['scripts/demo/main.js'], options);

  const greeters = [...stdout.matchAll(/screen: Hello, Remote Application .* from pid (\d+)/g)].map(([, pid]) => pid);
  const started = [...stdout.matchAll(/pid (\d+) +process androidservices:remote started/g)].map(([, pid]) => pid);
  expect(greeters).toHaveLength(2);
  expect(greeters).toEqual(started);
  expect(stdout).toMatch(new RegExp(`pid ${started[0]} +process died: SIGKILL`));
  expect(stderr).toBe('');
  expect([...stdout.matchAll(/pid (\d+)/g)].map(([, pid]) => Number(pid)).filter(isAlive)).toEqual([]);
  expect(readdirSync(TMPDIR)).toEqual([]);
});
