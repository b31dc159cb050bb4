// Force-stop, uninstall and update, against work that is under way in any of the system's services.
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { BroadcastReceiver, Intent, IntentFilter, NotificationChannel, PendingIntent, Toast } from 'nodebinder';
import { expect, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { FOREGROUND_SERVICE, managerOf, showing, shown, titled } from '../notifications/support.js';
import { intentFor, startSystem } from '../support/system.js';
import { job, schedulerOf, WORKER, WORKER_APP } from './apps.js';
import { blockUntilDead, homeFor } from './daemon.js';

const HOUR = 3_600_000;

const APP = {
  ...WORKER_APP,
  usesPermissions: [...WORKER_APP.usesPermissions, FOREGROUND_SERVICE],
  services: [...WORKER_APP.services, 'Busy', { name: '.Upload', durable: true }],
  activities: ['Screen'],
  receivers: [{ name: '.Wake', exported: true, intentFilters: [{ actions: ['wake'] }] }],
  source: `${WORKER_APP.source}
    export class Screen extends Activity {}
    export class Wake extends BroadcastReceiver {
      onReceive(context, intent) {
        return intent.getParcelableExtra('send')?.send();
      }
    }
    export class Upload extends Service {
      async onStartCommand(intent, flags) {
        await this.startForeground(1, new Notification());
        trace('uploading flags ' + flags);
      }
    }
    export class Busy extends Service {
      async onCreate() {
        const token = await PendingIntent.getService(this, 0, new Intent(this, Control));
        process.on('SIGUSR2', () => {
          this.startService(new Intent(this, Control));
          this.startService(new Intent(this, Queue));
          this.startActivity(new Intent(this, Screen));
          this.sendBroadcast(new Intent(this, Wake));
          token.send();
          const job = new JobInfo.Builder(1, new ComponentName(this, Job)).setMinimumLatency(${HOUR});
          this.getSystemService(JobScheduler).schedule(job.build());
          this.getSystemService(NotificationManager).notify(1, new Notification());
          Toast.makeText(this, 'late').show();
          setImmediate(() => setImmediate(() => process.kill(process.pid, 'SIGKILL')));
        });
        trace('ready');
      }
    }`,
};

const NOTHING = { processes: [], services: [], activities: [], jobs: [], notifications: [], toasts: [] };
const queued = (action) => intentFor(WORKER, 'Queue').setAction(action).putExtra('does', 'keep');
const reasons = ({ server }) => server.failedStarts.list().map(({ reason }) => reason);

test.runIf(process.platform === 'linux').each(['forceStop', 'uninstall'])(
  'J12, F16: what an app asked for just before %s does not bring it back',
  async (end) => {
    const system = await startSystem({ apps: [APP] });
    await (await managerOf(system)).notify(2, titled('of an outsider').build());
    await (await system.connect()).startService(intentFor(WORKER, 'Busy'));
    await system.trace.next();
    const pid = await system.pidOf(WORKER);

    process.kill(pid, 'SIGUSR2');
    blockUntilDead(pid);
    await system.server[end](WORKER);
    expect(await system.server.dump()).toMatchObject({ ...NOTHING, notifications: [{ id: 2 }], failedStarts: [] });
  },
);

test('a durable start that is being written when its app is force-stopped is kept, and starts nothing', async () => {
  const home = homeFor(APP);
  const system = await startSystem(home);
  const { server } = system;
  const context = await system.connect(WORKER);
  const stopped = new Promise((resolve) => server.once('toast', () => resolve(server.forceStop(WORKER))));
  await Promise.all([context.startService(queued('A')), Toast.makeText(context, 'stop now').show(), stopped]);
  expect(await server.dump()).toMatchObject({ ...NOTHING, failedStarts: [{ reason: 'force-stop' }] });

  await Promise.all([server.failedStarts.retry(1), server.forceStop(WORKER)]);
  expect(await server.dump()).toMatchObject({ ...NOTHING, failedStarts: [{ reason: 'force-stop' }] });
  await system.close();
  expect(reasons(await startSystem(home))).toEqual(['force-stop']);
});

test('P10: an ordered broadcast that is under way passes over an app that has been force-stopped', async () => {
  const system = await startSystem({ apps: [APP] });
  const context = await system.connect();
  const receiver = (onReceive) => Object.assign(new BroadcastReceiver(), { onReceive });
  const stopper = receiver(() => system.server.forceStop(WORKER));
  await context.registerReceiver(stopper, new IntentFilter('wake').setPriority(1));
  await new Promise((resolve) => context.sendOrderedBroadcast(new Intent('wake'), null, receiver(resolve)));
  expect((await system.event('broadcast')).receivers).toBe(2);
  expect((await system.server.dump()).processes).toEqual([]);
});

test('F15: channels outlast a force-stop, and go with an uninstall', async () => {
  const system = await startSystem({ apps: [APP] });
  const priority = async () => {
    await (await managerOf(system, WORKER)).notify(1, titled('x').setChannelId('quiet').build());
    return shown(system, `${WORKER}/1`).priority;
  };
  await (await managerOf(system, WORKER)).createNotificationChannel(new NotificationChannel('quiet', 'Quiet', 1));
  await system.server.forceStop(WORKER);
  expect(await priority()).toBe(-2);
  await system.server.uninstall(WORKER);
  await system.server.install(system.appDirs[0]);
  expect(await priority()).toBe(0);
});

test('uninstalling a remembered app that no longer loads ends its stored jobs, and stops its starts', async () => {
  const home = homeFor(APP);
  const first = await startSystem(home);
  const context = await first.connect(WORKER);
  await first.server.rememberedApps.remember(WORKER);
  await schedulerOf(context).schedule(job(1).setPersisted(true).setMinimumLatency(HOUR).build());
  await context.startService(queued('A'));
  await first.close();

  const manifest = join(home.apps[0], 'nodebinder.json');
  renameSync(manifest, `${manifest}.away`);
  const broken = await startSystem({ ...home, apps: [] });
  await broken.server.uninstall(WORKER);
  await broken.close();

  renameSync(`${manifest}.away`, manifest);
  const { server } = await startSystem(home);
  expect(await server.dump()).toMatchObject({ ...NOTHING, failedStarts: [{ reason: 'force-stop' }] });
});

test('an update that moves a running service keeps the durable starts going', async () => {
  const system = await startSystem({ apps: [APP] });
  const [dir] = system.appDirs;
  await (await system.connect()).startService(queued('A'));
  expect(await system.trace.next()).toBe('A flags 0');

  const manifest = JSON.parse(readFileSync(join(dir, 'nodebinder.json'), 'utf8'));
  manifest.services.find(({ name }) => name === '.Queue').process = ':moved';
  writeFiles(dir, { 'nodebinder.json': manifest });
  await system.server.install(dir);
  expect(reasons(system)).toEqual([]);
  expect(await system.trace.next()).toBe('A flags 1');
  expect(await system.pidOf(`${WORKER}:moved`)).toBeDefined();
});

test('P4, F8: a receiver sends a token to a durable foreground service, which outlives its process and the daemon', async () => {
  const home = homeFor(APP);
  const first = await startSystem(home);
  const context = await first.connect(WORKER);
  const token = await PendingIntent.getForegroundService(context, 0, intentFor(WORKER, 'Upload'));
  await context.sendBroadcast(new Intent('wake').putExtra('send', token));
  expect(await first.trace.next()).toBe('uploading flags 0');
  await first.event('service-callback', ({ startId }) => startId === 1);
  await first.kill(WORKER);
  expect(await first.trace.next()).toBe('uploading flags 1');
  const withToken = context.startService(intentFor(WORKER, 'Upload').putExtra('reply', token));
  await expect(withToken).rejects.toThrow('intent.extras.reply holds a live binder');
  await first.close();

  const second = await startSystem(home);
  expect([await second.trace.next(), showing(second)]).toEqual(['uploading flags 1', [`${WORKER}/1`]]);
  await second.server.uninstall(WORKER);
  expect(await second.server.dump()).toMatchObject({ ...NOTHING, unfinishedStarts: {} });
  expect(Object.entries((await second.server.dump()).tables).filter(([, size]) => size > 0)).toEqual([]);
});
