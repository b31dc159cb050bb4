import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { IRpc, intentFor, startSystem, writeApp } from '../support/system.js';

const PACKAGE = 'com.test.app';
const APP = {
  package: PACKAGE,
  services: ['Main'],
  source:
    'export class Main extends Service { onBind() { return expose({ where: () => [process.cwd(), process.env.MARK] }); } }',
};

function otherApp(manifest) {
  const app = writeApp({ ...APP, ...manifest });
  onTestFinished(app.remove);
  return app.dir;
}

async function bindMain(system) {
  return (await (await system.connect()).bind(intentFor(PACKAGE, 'Main'), IRpc)).service;
}

test('another folder takes the place of an app only with `replace`, and inherits its environment', async () => {
  const system = await startSystem({ spareProcesses: 0 });
  const [first, second] = [otherApp(), otherApp()];
  await system.server.install({ dir: first, env: { MARK: 'set' } });
  const main = await bindMain(system);
  await expect(system.server.install(second)).rejects.toThrow(`already installed from ${first}`);
  expect(await main.where()).toEqual([first, 'set']);
  await system.server.install(second, { replace: true });
  expect(await main.where()).toEqual([second, 'set']);
});

test('an update that is refused leaves the old app, and one that moves a running service ends its bindings', async () => {
  const permissions = [{ name: 'com.test.TAKEN' }];
  const system = await startSystem({ apps: [APP, { package: 'com.test.owner', permissions }], spareProcesses: 0 });
  const [dir] = system.appDirs;
  const main = await bindMain(system);
  const service = { name: '.Main', exported: true, process: ':moved' };

  writeFiles(dir, { 'nodebinder.json': { package: PACKAGE, services: [service], permissions } });
  await expect(system.server.install(dir)).rejects.toThrow('already declared by com.test.owner');
  await bindMain(system);
  expect((await system.server.dump()).recentDeaths).toEqual([]);

  writeFiles(dir, { 'nodebinder.json': { package: PACKAGE, services: [service] } });
  await system.server.install(dir);
  await expect(main.where()).rejects.toMatchObject({ name: 'DeadObjectException' });
  await bindMain(system);
  expect((await system.server.dump()).processes.map(({ name }) => name)).toEqual([`${PACKAGE}:moved`]);
});
