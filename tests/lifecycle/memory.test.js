import { Bundle, Intent } from 'nodebinder';
import { expect, test } from 'vitest';
import { expose, Inbox, IRpc, intentFor, startSystem } from '../support/system.js';

const PACKAGE = 'com.test.memory';
const MiB = 2 ** 20;
const app = {
  package: PACKAGE,
  services: ['Bound', 'Started'].map((name) => ({ name: `.${name}`, exported: true, process: `:${name}` })),
  activities: ['Screen'],
  source: `
    export class Bound extends Service {
      onBind() {
        return expose({
          pid: () => process.pid,
          grow: (bytes) => void (this.ballast = Buffer.alloc(bytes, 1)),
        });
      }
    }
    export class Started extends Service {
      onStartCommand(intent) {
        trace(intent ? 'started' : 'restarted');
        return intent?.getExtras()?.getBinder('gate') ? rpc(intent.getExtras().getBinder('gate')).pass() : 1;
      }
    }
    export class Screen extends Activity {}`,
};
const [bound, started] = ['Bound', 'Started'].map((name) => intentFor(PACKAGE, name));

async function setUp(options) {
  const system = await startSystem({ apps: [app], memorySampleMs: 100, ...options });
  const context = await system.connect();
  const [binding] = await Promise.all([context.bind(bound, IRpc), context.startService(started)]);
  await system.event('service-callback', ({ callback }) => callback === 'onStartCommand');
  expect(await system.trace.next()).toBe('started');
  return { system, context, binding };
}

test('M4, M5, M8: over the budget the lowest rank is killed, not the largest, and comes back when there is room', async () => {
  const memoryBudgetBytes = 320 * MiB;
  const { system, binding } = await setUp({ memoryBudgetBytes, idleMs: Infinity });
  const [large, small] = (await system.server.dump()).processes;
  expect([large.rank, small.rank]).toEqual(['visible', 'service']);

  await binding.service.grow(Math.round(memoryBudgetBytes - large.residentBytes - small.residentBytes / 2));
  expect(await system.event('process-died')).toMatchObject({
    process: { pid: small.pid },
    death: { reason: 'memory' },
  });
  expect(await binding.service.pid()).toBe(large.pid);
  const { services, recentDeaths } = await system.server.dump();
  expect(services).toMatchObject([{ state: 'running' }, { state: 'waiting-for-memory', crashes: 0 }]);
  expect(recentDeaths).toMatchObject([
    { reason: 'memory', message: expect.stringContaining('over the memory budget') },
  ]);

  // Its process is then empty, and gives way.
  await binding.close();
  expect(await system.trace.next()).toBe('restarted');
});

test('M8: a simulated shortage takes one process, needs no budget, and passes', async () => {
  const { system } = await setUp();
  expect(await system.server.simulateLowMemory()).toMatchObject({ name: `${PACKAGE}:Started` });
  expect(await system.trace.next()).toBe('restarted');
  expect((await system.server.dump()).recentDeaths).toMatchObject([{ reason: 'memory' }]);
  await system.server.forceStop(PACKAGE);
  expect(await system.server.simulateLowMemory()).toBe(null);
});

test('M2: a process is foreground while it runs a callback or has the top activity', async () => {
  const system = await startSystem({ apps: [app] });
  const context = await system.connect();
  const ranks = async () => (await system.server.dump()).processes.map(({ rank }) => rank);
  const gates = new Inbox();
  const extras = new Bundle();
  extras.putBinder('gate', expose({ pass: () => new Promise((release) => gates.push(release)) }));
  await context.startService(new Intent(started).putExtras(extras));
  const release = await gates.next();
  expect(await ranks()).toEqual(['foreground']);
  release(1);
  await system.event('service-callback', ({ callback }) => callback === 'onStartCommand');
  await context.startActivity(intentFor(PACKAGE, 'Screen'));
  await system.event('activity-callback', ({ callback }) => callback === 'onResume');
  expect(await ranks()).toEqual(['service', 'foreground']);
});
