import { expect, test } from 'vitest';
import { BLOCK, bundle, grandchild, isRunning, newReaper, runApp, start, untilGone, writeScript } from './support.js';

const onLinux = test.runIf(process.platform === 'linux');

function startDaemon(body, app) {
  const program = bundle(`
    import { Reaper, spawnProcess } from './os/index.ts';
    const print = (value) => console.log(JSON.stringify(value));
    const reaper = new Reaper(() => print(reaper.pid));
    const spawn = (options) => spawnProcess({ script: process.argv[2], reaper, ...options });
    print(reaper.pid);
    ${body}`);
  return start(process.execPath, [program, writeScript(app)]);
}

test.each([
  ['its first reaper', false],
  ['a reaper that replaced a killed one', true],
])('after SIGKILL of the daemon, %s ends stuck apps and their groups', async (_, killReaper) => {
  const daemon = startDaemon(
    `const gone = spawn();
     const app = spawn({ onOutput: (line) => print([app.pid, Number(line.split(' ')[1])]) });
     gone.kill();`,
    `${grandchild({ env: {} })} ${BLOCK}`,
  );
  let reaper = await daemon.next();
  const pids = await daemon.next();
  if (killReaper) {
    process.kill(reaper, 'SIGKILL');
    reaper = await daemon.next();
  }
  expect(await Promise.all([reaper, ...pids].map(isRunning))).toEqual([true, true, true]);
  await daemon.kill();
  await untilGone(reaper, ...pids);
});

onLinux('a child is ended even if the daemon dies before it has named it to the reaper', async () => {
  const daemon = startDaemon(
    `const started = (pid) => { print(pid); process.kill(process.pid, 'SIGKILL'); };
     spawn({ reaper: { newLineage: () => ({ ...reaper.newLineage(), started }) } });`,
    BLOCK,
  );
  await untilGone(await daemon.next(), await daemon.next());
});

onLinux("a grandchild that left the group ends with its app, and not with another's", async () => {
  const reaper = newReaper();
  const apps = [1, 2].map(() => runApp(`${grandchild({ detached: true })} ${BLOCK}`, { reaper }));
  const [first, second] = await Promise.all(apps.map((app) => app.grandchildPid()));
  apps[0].kill();
  await untilGone(first);
  expect(await isRunning(second)).toBe(true);
  await reaper.close();
  await untilGone(second);
});

test("close ends the reaper and what is left, and spares another daemon's apps", async () => {
  const reaper = newReaper();
  const { pid } = reaper;
  const ours = runApp(BLOCK, { reaper });
  const theirs = runApp(BLOCK);
  await reaper.close();
  expect(await ours.exited).toMatchObject({ signal: 'SIGKILL' });
  expect([await isRunning(pid), await isRunning(theirs.pid)]).toEqual([false, true]);
  expect((await runApp('', { reaper }).exited).error.message).toMatch(/closed/);
});

test('a stopped reaper does not hold up close', async () => {
  const reaper = newReaper();
  const { pid } = reaper;
  process.kill(pid, 'SIGSTOP');
  await reaper.close();
  expect(await isRunning(pid)).toBe(false);
});

test('the reaper does not keep a program alive', async () => {
  const daemon = startDaemon('', '');
  const reaper = await daemon.next();
  expect(await daemon.exited).toEqual([0, null]);
  await untilGone(reaper);
});
