import { expect, test } from 'vitest';
import { IRpc, intentFor, startSystem } from '../support/system.js';

const PACKAGE = 'com.test.mortal';
const app = {
  package: PACKAGE,
  services: ['Mortal', 'Absent', 'Patient', 'Thrower'],
  source: `
    export class Patient extends Service {
      onCreate() { return new Promise(() => {}); }
    }
    export class Thrower extends Service {
      onCreate() { throw new Error('no database'); }
    }
    export class Mortal extends Service {
      onBind() {
        return expose({
          throwLater: () => void setTimeout(function tick() { throw new RangeError('late'); }),
          rejectLater: () => void Promise.reject('no error object'),
          exit: () => void setTimeout(() => process.exit(7)),
          terminate: () => void setTimeout(() => process.kill(process.pid, 'SIGTERM')),
          pid: () => process.pid,
        });
      }
    }`,
};

test('each death is in the dump with its reason', async () => {
  const system = await startSystem({ apps: [app] });
  const { service } = await (await system.connect()).bind(intentFor(PACKAGE, 'Mortal'), IRpc);
  for (const way of ['throwLater', 'rejectLater', 'exit', 'terminate']) {
    // The death may overtake the reply.
    await Promise.allSettled([service[way](), system.event('process-died')]);
  }
  await system.server.forceStop(PACKAGE);
  expect((await system.server.dump()).recentDeaths).toMatchObject([
    { reason: 'exception', message: 'RangeError: late', stack: expect.stringMatching(/tick.*index\.js/) },
    { reason: 'exception', message: expect.stringContaining('no error object') },
    { reason: 'exit', exitCode: 7 },
    { reason: 'signal', signal: 'SIGTERM' },
    { reason: 'force-stop', process: { name: PACKAGE } },
  ]);
});

test('S22: a callback that throws is blamed, and not a neighbour that was in a callback too', async () => {
  const system = await startSystem({ apps: [app], restart: { delayMs: 3_600_000, maxDelayMs: Infinity } });
  const context = await system.connect();
  await Promise.all(['Patient', 'Thrower'].map((name) => context.startService(intentFor(PACKAGE, name))));
  expect((await system.event('process-died')).death.component).toBe(`${PACKAGE}/${PACKAGE}.Thrower`);
  expect((await system.server.dump()).services.map(({ crashes }) => crashes)).toEqual([0, 1]);
});

test('a service whose class the entry lacks is given up alone, and its start is reported', async () => {
  const system = await startSystem({ apps: [app] });
  const context = await system.connect();
  const absent = intentFor(PACKAGE, 'Absent');
  await Promise.all([context.startService(absent), context.stopService(absent)]);
  await system.logged(/does not export Absent/);

  const { service } = await context.bind(intentFor(PACKAGE, 'Mortal'), IRpc);
  const pid = await service.pid();
  await context.startService(absent);
  expect(await system.event('start-dropped')).toMatchObject({ cause: { reason: 'launch-failure' } });
  expect(await service.pid()).toBe(pid);
});
