import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, writeFiles } from '../../packages/system-server/test/folder.js';
import { IRpc, intentFor, openSystem, writeApp } from '../support/system.js';
import { commandsFor, run } from './support.js';

const PACKAGE = 'com.test.ops';
const ESCAPE = '\x1b[2J\x9b\u202e';

const APP = {
  package: PACKAGE,
  services: [
    'Main',
    'Missing',
    { name: '.Hidden', exported: false },
    { name: '.Doomed', exported: true, durable: true, process: ':doomed' },
    { name: '.Job', permission: 'android.permission.BIND_JOB_SERVICE' },
  ],
  activities: ['Screen', 'NoScreen'],
  receivers: [{ name: '.Echo', exported: true, intentFilters: [{ actions: ['test.ECHO'] }] }],
  source: `
    const ESCAPE = ${JSON.stringify(ESCAPE)};
    export class Main extends Service {
      onStartCommand(intent) { if (intent) this.intent = intent; }
      onBind() {
        return expose({
          intent: () => this.intent,
          log: (level, tag, text) => Log[level](tag, text),
          notify: async (id) => this.getSystemService('notification').notify(id, new Notification.Builder(this)
            .setContentTitle('Title').setContentIntent(await PendingIntent.getService(this, 0, new Intent(this, Main).setAction('TAP'), 0)).build()),
          schedule: (id) => this.getSystemService('jobscheduler').schedule(
            new JobInfo.Builder(id, new ComponentName(this, Job)).setMinimumLatency(1e7).build()),
        });
      }
      dump(args) {
        if (args[0] === 'throw') throw new Error('no dump today');
        return args[0] === 'text' ? 'one\\ntwo' + ESCAPE : { args, big: 2n ** 60n, escape: ESCAPE };
      }
    }
    export class Hidden extends Service {}
    export class Doomed extends Service { onStartCommand() { throw new Error('boom'); } }
    export class Job extends JobService { onStartJob() { trace('job ran'); return false; } onStopJob() { return false; } }
    export class Screen extends Activity {}
    export class Echo extends BroadcastReceiver {
      onReceive(_, intent) { this.setResult(7, intent.getStringExtra('word'), null); }
    }`,
};

let system;
let main;
const { cli, json, watch } = commandsFor(() => system);
const failure = (code, message) => ({ code, stdout: '', stderr: expect.stringContaining(message) });

beforeAll(async () => {
  system = await openSystem({ apps: [APP], restart: { delayMs: 0, crashLimit: 2 } });
  main = (await (await system.connect()).bind(intentFor(PACKAGE, 'Main'), IRpc)).service;
});
afterAll(() => system?.close());

describe('intents', () => {
  test("start-service spells an intent with adb's flags", async () => {
    const flags = `-n ${PACKAGE}/.Main -a GO -d https://example.com/a -t text/plain -c one -c two -f 0x10000000
      --es dash --help -e e é --ei int -3 --el long 9007199254740993 --ez yes True --ef half .5 --esn none
      --esa list a\\,b,c --eia ints 1,0x10`;
    expect((await cli('start-service', ...flags.split(/\s+/))).stdout).toBe(`Started ${PACKAGE}/.Main\n`);
    const intent = await main.intent();
    expect([intent.getAction(), intent.getDataString(), intent.getType(), intent.getFlags()]).toEqual([
      'GO',
      'https://example.com/a',
      'text/plain',
      0x10000000,
    ]);
    expect([...intent.getCategories()]).toEqual(['one', 'two']);
    expect(intent.getExtras().toObject()).toEqual({
      dash: '--help',
      e: 'é',
      int: -3,
      long: 9007199254740993n,
      yes: true,
      half: 0.5,
      none: null,
      list: ['a,b', 'c'],
      ints: [1, 16],
    });
  });

  test.concurrent.for([
    ['start-service -a GO', 2, 'Name the service with -n'],
    ['start-service a/.B --ei n 2147483648', 2, '--ei n takes an int, not "2147483648"'],
    ['start-service a/.B --ez b yes', 2, '--ez b takes true or false'],
    ['start-service a/.B --es key', 2, '--es takes a key and a value'],
    [`start-service ${PACKAGE}/.Mian`, 1, `Did you mean "${PACKAGE}.Main"?`],
    [`start-service ${PACKAGE}/.Missing`, 1, 'does not export Missing'],
    [`start-activity ${PACKAGE}/.NoScreen`, 1, 'does not export NoScreen'],
    [`broadcast -n ${PACKAGE}/.Ehco`, 1, `Did you mean "${PACKAGE}.Echo"?`],
    ['jobs rnu', 2, 'It has: list, run, cancel, conditions.'],
    ['notifications tap x', 1, 'No notification has the key "x".'],
    ['call Main', 1, 'Only an AIDL stub can be called'],
  ])('`%s` fails, and says why', async ([line, code, message]) => {
    expect(await cli(...line.split(' '))).toEqual(failure(code, message));
  });

  test('a command is an outsider unless it is given --as', async () => {
    const hidden = `${PACKAGE}/.Hidden`;
    expect(await cli('start-service', hidden)).toEqual(failure(1, 'it is not exported'));
    expect((await cli('start-service', hidden, '--as', PACKAGE)).code).toBe(0);
    expect((await cli('stop-service', hidden, '--as', PACKAGE)).code).toBe(0);
    expect(await cli('stop-service', hidden, '--as', PACKAGE)).toEqual(failure(1, 'is not running'));
  });

  test('start-activity waits until the activity is resumed', async () => {
    expect((await cli('start-activity', `${PACKAGE}/.Screen`)).code).toBe(0);
    expect(system.server.activities.top().state).toBe('resumed');
    await system.server.activities.back();
  });

  test('broadcast prints what the receivers answered', async () => {
    expect(await json('broadcast', '-a', 'test.ECHO', '--es', 'word', 'hi')).toEqual({
      code: 7,
      data: 'hi',
      extras: null,
    });
  });
});

describe('looking', () => {
  test('kill restarts the services, and ps and dumpsys show it', async () => {
    const pid = await system.pidOf(PACKAGE);
    expect(await json('kill', PACKAGE)).toMatchObject([{ pid }]);
    await main.intent();
    const [processes, table, dump] = await Promise.all([json('ps'), cli('ps'), cli('dumpsys', 'Main', 'text')]);
    expect(processes).toMatchObject([{ name: PACKAGE, pid: await system.pidOf(PACKAGE), restarts: 1 }]);
    expect(table.stdout).toMatch(/^PID .*\n\d+ +10000 +com\.test\.ops +running +\w+ +\d+ MiB +\d+s +1 +Main\n$/);
    expect(dump.stdout).toContain('last death: killed by SIGKILL');
    expect(dump.stdout).toContain(`client: an outside program (pid ${process.pid})`);
    expect(dump.stdout).toContain('    dump:\n      one\n      two\\u001b[2J\\u009b\\u202e\n');
  });

  test("a service's own dump may be data, and one that throws leaves it running", async () => {
    const pid = await system.pidOf(PACKAGE);
    const [data, thrown] = await Promise.all([
      cli('dumpsys', '--json', 'Main', '--', '-v'),
      cli('dumpsys', 'Main', 'throw'),
    ]);
    expect(data.stdout).toMatch(/^[ -~]+\n$/);
    expect(JSON.parse(data.stdout).services).toMatchObject([
      { dump: { args: ['-v'], big: String(2n ** 60n), escape: ESCAPE } },
    ]);
    expect(thrown).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('its dump() failed: Error: no dump today'),
    });
    expect(await system.pidOf(PACKAGE)).toBe(pid);
  });

  test('logcat filters what is recent, and follows what comes', async () => {
    for (const [level, text] of [
      ['w', 'too old'],
      ['w', `kept${ESCAPE}`],
      ['d', 'too low'],
    ])
      await main.log(level, 'Mine', text);
    await system.logged(/too low/);
    const logcat = watch('logcat', '-f', '-n', 1, '-p', PACKAGE, 'Mine:W', '*:S');
    expect(await logcat.out.next()).toMatch(/^[\d:.]+ W com\.test\.ops\(\d+\) Mine: kept\\u001b\[2J\\u009b\\u202e$/);
    await main.log('e', 'Other', 'another tag');
    await main.log('e', 'Mine', 'later');
    expect(await logcat.out.next()).toMatch(/E .* Mine: later$/);

    logcat.child.stdout.destroy();
    await main.log('e', 'Mine', 'for nobody');
    expect([await logcat.ended, logcat.err.items]).toEqual([0, []]);
  });

  test('the recent log is bounded, and a reader that stalls is told what it missed', async () => {
    const logcat = watch('logcat', '-f', '-n', 1, '-s', 'Mine');
    await logcat.out.next();
    logcat.child.kill('SIGSTOP');
    for (let index = 0; index < 400; index++) await main.log('d', 'Flood', 'x'.repeat(16_000));
    await main.log('i', 'Mine', 'after the flood');
    await system.logged(/after the flood/);
    expect(JSON.stringify(system.server.recentLog()).length).toBeLessThan(4.01 * 2 ** 20);
    logcat.child.kill('SIGCONT');
    await logcat.noted(/Missed \d+ records/);
    await logcat.printed(/after the flood/);
    system.log.length = 0;
  });
});

describe('notifications, jobs and failed starts', () => {
  test('a notification is listed, tapped and dismissed', async () => {
    await main.notify(1);
    expect((await cli('notifications')).stdout).toBe(`${PACKAGE}/1: Title\n`);
    const started = system.server.waitFor('service-callback', ({ callback }) => callback === 'onStartCommand');
    await cli('notifications', 'tap', `${PACKAGE}/1`);
    await started;
    expect((await main.intent()).getAction()).toBe('TAP');
    expect((await cli('notifications', 'dismiss', '--all')).stdout).toBe('Dismissed 1 notification\n');
  });

  test('jobs are listed, run and cancelled', async () => {
    await Promise.all([main.schedule(1), main.schedule(2)]);
    expect((await cli('jobs')).stdout).toMatch(/com\.test\.ops\/\.Job +1 +waiting +time \(in 2h46m\)/);
    const ended = system.server.waitFor('job-ended');
    const [, , absent] = await Promise.all(
      [1, 2, 3].map((id) => cli('jobs', id === 1 ? 'run' : 'cancel', PACKAGE, id)),
    );
    await ended;
    expect(system.trace.items).toContain('job ran');
    expect(system.server.jobs.list()).toEqual([]);
    expect(absent.code).toBe(1);
    expect(system.log.filter(({ tag }) => tag === 'Binder')).toEqual([]);
  });

  test('a start that crashes its service fails the command, and can then be retried and dropped', async () => {
    expect(await cli('start-service', `${PACKAGE}/.Doomed`)).toEqual(failure(1, 'boom'));
    const { start } = await system.event('start-failed');
    expect(await json('failed-starts')).toMatchObject([{ id: start.id }]);
    await cli('failed-starts', 'retry', start.id);
    await system.event('start-failed');
    expect((await cli('failed-starts', 'drop', '--all')).code).toBe(0);
    expect(system.server.failedStarts.list()).toEqual([]);
  });
});

test('install adds an app, updates it under its clients, and refuses a broken update; uninstall removes it', async () => {
  const source = (version) => `import { Service } from 'nodebinder';
    import { expose } from ${JSON.stringify(new URL('../support/in-app.js', import.meta.url).href)};
    export class Main extends Service { onBind() { return expose({ version: () => ${version} }); } }`;
  const app = writeApp({ package: 'com.test.late', services: ['Main'], files: { 'index.js': source(0) } });
  onTestFinished(app.remove);
  expect(await json('install', app.dir)).toMatchObject({ packageName: 'com.test.late', uid: 10001, remembered: false });
  const { service } = await (await system.connect()).bind(intentFor('com.test.late', 'Main'), IRpc);

  // As many updates as would reach the crash limit, if they counted as crashes.
  for (const version of [1, 2]) {
    writeFiles(app.dir, { 'index.js': source(version) });
    await system.server.install(app.dir);
    expect(await service.version()).toBe(version);
  }
  writeFiles(app.dir, { 'nodebinder.json': '{"package": "com.test.late", "servises": []}' });
  expect(await cli('install', app.dir)).toEqual(failure(1, 'nodebinder.json:1: Unknown key "servises"'));
  expect(await service.version()).toBe(2);

  await cli('uninstall', 'com.test.late');
  await expect(service.version()).rejects.toMatchObject({ name: 'DeadObjectException' });
  expect(await cli('force-stop', 'com.test.late')).toEqual(failure(1, 'No app with the package com.test.late'));
});

test('only a command is offered the administration interface', async () => {
  const { connect } = await import('nodebinder');
  const outsider = await connect({ dir: system.server.dir });
  onTestFinished(() => outsider.close());
  for (const context of [outsider, await system.connect(PACKAGE)]) {
    const scope = Object.getOwnPropertySymbols(Object.getPrototypeOf(Object.getPrototypeOf(context))).find(
      ({ description }) => description === 'scope',
    );
    const { system: party } = context[scope];
    const named = (name) => ({ name, asInterface: () => name });
    expect(party.service(named('IToastManager'))).toBe('IToastManager');
    expect(() => party.service(named('IAdmin'))).toThrow('does not offer us IAdmin');
  }
});

test('with no daemon a command says how to start one, and exits with 3', async () => {
  const result = await run(['ps', '--dir', join(folderWith(), 'absent')]);
  expect(result).toEqual(failure(3, 'Start one with `nodebinder serve'));
});
