import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, DeadObjectException, IllegalStateException } from 'nodebinder';
import { expect, onTestFinished, test } from 'vitest';
import { IRpc, intentFor } from '../support/system.js';
import { BIND_JOB_SERVICE } from './apps.js';
import { homeFor, spawnDaemon } from './daemon.js';

const LEDGER = 'com.example.ledger';

/** The work is done after onStartCommand has returned, so that a kill finds starts at every stage. */
const LEDGER_APP = {
  package: LEDGER,
  usesPermissions: ['android.permission.RECEIVE_BOOT_COMPLETED'],
  services: [{ name: '.Queue', durable: true, exported: true }, { name: '.Job', permission: BIND_JOB_SERVICE }, 'Jobs'],
  source: `
    import { appendFile } from 'node:fs/promises';
    export class Queue extends Service {
      #work = Promise.resolve();
      onStartCommand(intent, flags, startId) {
        this.#work = this.#work.then(async () => {
          await appendFile('handled', intent.getIntExtra('n') + '\\n');
          await this.stopSelf(startId);
        });
        return Service.START_NOT_STICKY;
      }
    }
    export class Job extends JobService {
      onStartJob(params) { trace('job ' + params.getExtras().getString('text')); }
    }
    export class Jobs extends Service {
      onBind() {
        const scheduler = this.getSystemService(Context.JOB_SCHEDULER_SERVICE);
        const builder = new JobInfo.Builder(1, new ComponentName(this, Job)).setPersisted(true).setPeriodic(3_600_000);
        return expose({
          schedule: (text) => scheduler.schedule(builder.setExtras(new PersistableBundle({ text })).build()),
          text: async () => (await scheduler.getPendingJob(1)).getExtras().getString('text'),
        });
      }
    }`,
};

const numbered = (n) => intentFor(LEDGER, 'Queue').putExtra('n', n);
const handledIn = (home) => readFileSync(join(home.apps[0], 'handled'), 'utf8').trim().split('\n').map(Number);

async function connectTo({ dir }) {
  const context = await connect({ dir });
  onTestFinished(() => context.close());
  return context;
}

async function untilFinished(daemon) {
  for (;;) {
    const dump = await daemon.dump();
    if (Object.keys(dump.unfinishedStarts).length === 0) return dump;
    await daemon.event('service-callback', ({ callback }) => callback === 'onDestroy');
  }
}

test('1,000 durable starts are all handled while the daemon and the app are killed at random moments', async () => {
  const [TOTAL, DAEMON_KILLS, APP_KILLS_EACH, BURST] = [1000, 3, 2, 100];
  const home = { ...homeFor(LEDGER_APP), restart: { delayMs: 0 } };
  const acknowledged = new Set();
  let issued = 0;

  /** Issues starts in four lines, and calls `strike` while they are busy, after a random number has been acknowledged. */
  async function burst(context, count, strike) {
    const strikeAt = acknowledged.size + randomInt(1, count);
    const last = issued + count;
    let struck;
    const line = async () => {
      while (issued < last) {
        const n = issued++;
        await context.startService(numbered(n));
        if (acknowledged.add(n).size === strikeAt) struck = strike?.();
      }
    };
    for (const { reason } of await Promise.allSettled([line(), line(), line(), line()])) {
      if (reason !== undefined && !(reason instanceof DeadObjectException)) throw reason;
    }
    await struck;
  }

  for (let life = 0; life < DAEMON_KILLS; life++) {
    const daemon = await spawnDaemon(home);
    const context = await connectTo(home);
    for (let kill = 0; kill < APP_KILLS_EACH; kill++) {
      await burst(context, BURST, async () => {
        const { process: app } = await daemon.event('process-attached');
        await sleep(randomInt(20));
        process.kill(app.pid, 'SIGKILL');
        await daemon.event('process-died');
      });
    }
    await burst(context, BURST, daemon.kill);
  }
  const daemon = await spawnDaemon(home);
  await burst(await connectTo(home), TOTAL - acknowledged.size);

  expect((await untilFinished(daemon)).failedStarts).toEqual([]);
  const handled = new Set(handledIn(home));
  expect(acknowledged.size).toBe(TOTAL);
  expect([...acknowledged].filter((n) => !handled.has(n))).toEqual([]);
});

test('a write that fails rejects its call and changes nothing, and what was acknowledged survives SIGKILL', async () => {
  const home = homeFor(LEDGER_APP);
  const tooMuch = 'x'.repeat(2 ** 21);
  const daemon = await spawnDaemon(home, { fileBlocks: 1000 });
  const context = await connectTo(home);
  const jobs = (await context.bind(intentFor(LEDGER, 'Jobs'), IRpc)).service;

  const refused = context.startService(numbered(1).putExtra('text', tooMuch));
  await expect(refused).rejects.toThrow(IllegalStateException);
  await expect(refused).rejects.toThrow(`could not write to its state directory ${home.stateDir}`);
  await context.startService(numbered(2));
  await untilFinished(daemon);
  expect(handledIn(home)).toEqual([2]);

  await jobs.schedule('kept');
  expect(await daemon.trace()).toBe('job kept');
  await expect(jobs.schedule(tooMuch)).rejects.toThrow('could not write');
  expect(await jobs.text()).toBe('kept');
  await daemon.kill();

  const next = await spawnDaemon(home);
  const again = (await (await connectTo(home)).bind(intentFor(LEDGER, 'Jobs'), IRpc)).service;
  expect(await again.text()).toBe('kept');
  const { addons } = await untilFinished(next);
  expect(handledIn(home)).not.toContain(1);
  expect(addons.join()).toContain('lmdb');
});

test('a daemon without a state directory takes durable starts without loading lmdb', async () => {
  const home = { ...homeFor(LEDGER_APP), stateDir: undefined };
  const daemon = await spawnDaemon(home);
  await (await connectTo(home)).startService(numbered(1));
  const { addons } = await untilFinished(daemon);
  expect(handledIn(home)).toEqual([1]);
  expect(addons.join()).not.toContain('lmdb');
});
