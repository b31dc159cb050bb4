import { Context } from 'nodebinder';
import { expect, test } from 'vitest';
import { intentFor, RecordingConnection, rpc, startSystem } from '../support/system.js';
import { FOREGROUND_SERVICE, showing } from './support.js';

const P = 'com.test.crowd';
const memoryBudgetBytes = 320 * 2 ** 20;
const app = {
  package: P,
  usesPermissions: [FOREGROUND_SERVICE],
  services: ['Player', 'Started', 'Brief'].map((name) => ({ name: `.${name}`, exported: true, process: `:${name}` })),
  source: `
    export class Player extends Service {
      ballast = [];
      async onStartCommand() { await this.startForeground(1, new Notification()); }
      onBind() { return expose({ grow: (bytes) => this.ballast.push(Buffer.alloc(bytes, 1)) }); }
    }
    export class Started extends Service {}
    export class Brief extends Service { async onStartCommand() { await this.stopSelf(); } }`,
};

test('M3, M8: as the budget fills, the cached process dies, then the started service; the foreground one lives', async () => {
  const system = await startSystem({ apps: [app], memoryBudgetBytes, memorySampleMs: 20 });
  const [context, connection] = [await system.connect(), new RecordingConnection()];
  const returned = (name) => system.event('service-callback', ({ callback }) => callback === name);
  const processes = async () => (await system.server.dump()).processes;

  // The foreground process is the largest and the least recently used, so only its rank can save it.
  await Promise.all([
    context.startForegroundService(intentFor(P, 'Player')),
    context.bindService(intentFor(P, 'Player'), connection, Context.BIND_WAIVE_PRIORITY),
  ]);
  await Promise.all([connection.calls.next(), returned('onStartCommand')]);
  await Promise.all(['Started', 'Brief'].map((name) => context.startService(intentFor(P, name))));
  await Promise.all(['onStartCommand', 'onStartCommand', 'onDestroy'].map(returned));
  const [player, started, cached] = await processes();
  expect([player.rank, started.rank, cached.rank]).toEqual(['perceptible', 'service', 'cached']);

  for (const victim of [cached, started]) {
    const used = (await processes()).reduce((sum, { residentBytes }) => sum + residentBytes, 0);
    await rpc(connection.binder).grow(Math.round(memoryBudgetBytes - used + victim.residentBytes / 2));
    const { process, death } = await system.event('process-died');
    expect([process.name, death.reason]).toEqual([victim.name, 'memory']);
  }
  expect(await processes()).toMatchObject([{ pid: player.pid, state: 'running' }]);
  expect(showing(system)).toEqual([`${P}/1`]);
});
