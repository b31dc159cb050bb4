import { expect, test } from 'vitest';
import { intentFor, startSystem } from '../support/system.js';
import { job, schedulerOf, WORKER, WORKER_APP } from './apps.js';
import { blockUntilDead } from './daemon.js';

test.runIf(process.platform === 'linux')('a write to a dead process does not discard what it said last', async () => {
  const source = `${WORKER_APP.source} process.on('SIGUSR2', () => { throw new Error('last words'); });`;
  const system = await startSystem({ apps: [{ ...WORKER_APP, source }] });
  const context = await system.connect(WORKER);
  await schedulerOf(context).schedule(job(1, 'return').setMinimumLatency(3_600_000).build());
  await context.startService(intentFor(WORKER, 'Control'));
  const { process: app } = await system.event('service-callback', ({ callback }) => callback === 'onStartCommand');
  await system.server.dump();

  process.kill(app.pid, 'SIGUSR2');
  blockUntilDead(app.pid);
  await system.server.jobs.run(WORKER, 1);
  expect((await system.event('process-died')).death).toMatchObject({
    reason: 'exception',
    message: 'Error: last words',
  });
});
