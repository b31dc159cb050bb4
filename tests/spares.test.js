import { expect, onTestFinished, test, vi } from 'vitest';
import { IRpc, intentFor, isAlive, startSystem } from './support/system.js';

const source = `
  const atLoad = { pid: process.pid, cwd: process.cwd(), secret: process.env.SECRET, marked: 'mark' in globalThis };
  globalThis.mark = true;
  process.env.SECRET = 'left by an app';
  export class Main extends Service {
    onBind() { return expose({ describe: () => ({ ...atLoad, name: this.getPackageName() }) }); }
  }`;
const apps = ['com.test.a', 'com.test.b'].map((name) => ({ package: name, services: ['Main'], source }));

async function setUp(spareProcesses) {
  const system = await startSystem({ apps, spareProcesses });
  const context = await system.connect();
  const spares = async () => (await system.server.dump()).spareProcesses;
  const describe = async (name) => (await context.bind(intentFor(name, 'Main'), IRpc)).service.describe();
  return { system, spares, describe };
}

test("each spare becomes one app, in that app's folder, with nothing of any other", async () => {
  const { system, spares, describe } = await setUp(2);
  const pids = await spares();
  expect((await system.server.dump()).processes).toEqual([]);
  for (const [index, { package: name }] of apps.entries()) {
    const cwd = system.appDirs[index];
    expect(await describe(name)).toEqual({ pid: pids[index], cwd, name, secret: undefined, marked: false });
  }
});

test('a spare that was used is replaced, and none outlives the server', async () => {
  const { system, spares, describe } = await setUp(1);
  const { pid } = await describe('com.test.a');
  await expect.poll(spares, { timeout: 30_000 }).toHaveLength(1);
  const [replacement] = await spares();
  expect([replacement === pid, isAlive(replacement)]).toEqual([false, true]);
  await system.server.close();
  expect(isAlive(replacement)).toBe(false);
});

test('an app starts although its spare was killed just before', async () => {
  const { spares, describe } = await setUp(1);
  const [pid] = await spares();
  process.kill(pid, 'SIGKILL');
  expect((await describe('com.test.a')).pid).not.toBe(pid);
});

test("a spare is not used once the daemon's environment has changed", async () => {
  const { spares, describe } = await setUp(1);
  const [pid] = await spares();
  vi.stubEnv('SECRET', 'new');
  onTestFinished(() => vi.unstubAllEnvs());
  const app = await describe('com.test.a');
  expect([app.secret, app.pid === pid]).toEqual(['new', false]);
});

test('with polling, calls are answered and the event loop then goes back to sleep', async () => {
  const idle = `export class Main extends Service {
    onBind() {
      const isPolling = () => process.getActiveResourcesInfo().includes('Immediate');
      const untilAsleep = async () => { while (isPolling()) await new Promise((done) => setTimeout(done, 1)); };
      return expose({ sleep: async () => [isPolling(), await untilAsleep(), isPolling()] });
    }
  }`;
  const system = await startSystem({ apps: [{ ...apps[0], source: idle }], busyPollMicros: 1000 });
  const { service } = await (await system.connect()).bind(intentFor('com.test.a', 'Main'), IRpc);
  expect(await service.sleep()).toEqual([true, undefined, false]);
});
