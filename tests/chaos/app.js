// The entry of each of the eight apps. It reports through the log, which outlives a kill.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Log, Service } from 'nodebinder';
import { expose, rpc } from '../support/in-app.js';
import { Caller } from './caller.js';
import { Random } from './random.js';

const random = new Random(Number(process.env.CHAOS_SEED) + process.pid);
const report = (...entry) => Log.i('chaos', JSON.stringify(entry));

export class Peer extends Service {
  caller = new Caller(this, random, (kind, detail) => report('fault', kind, detail));

  onCreate() {
    const grandchild = spawn('sleep', ['600'], { stdio: 'ignore', detached: random.percent(25) });
    report('grandchild', grandchild.pid);
  }

  onBind() {
    const name = this.getPackageName();
    return expose({
      echo: (token, delayMs) => sleep(delayMs, `${name} ${token}`),
      relay: async (third, source) => (await this.caller.peer(third)).fetch(source),
      fetch: async (source) => `${name} ${await rpc(source).token()}`,
      audit: () => this.caller.audit(),
      stop: () => this.caller.stop(),
      close: () => this.caller.close(),
    });
  }
}

async function work(intent) {
  if (intent.getBooleanExtra('poison', false)) process.kill(process.pid, 'SIGKILL');
  await sleep(intent.getIntExtra('workMs', 0));
  report('done', intent.getAction());
}

/** Works inside the callback, so a kill brings a retry. */
export class Retrying extends Service {
  async onStartCommand(intent, _flags, startId) {
    await work(intent);
    await this.stopSelf(startId);
    return Service.START_NOT_STICKY;
  }
}

/** Works after the callback, so a kill brings a redelivery. */
export class Redelivering extends Service {
  queue = Promise.resolve();

  onStartCommand(intent, _flags, startId) {
    this.queue = this.queue.then(() => work(intent)).then(() => this.stopSelf(startId));
    return Service.START_REDELIVER_INTENT;
  }
}
