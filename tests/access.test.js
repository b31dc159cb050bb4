import { ComponentName, Context, Intent, Uri } from 'nodebinder';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { IRpc, intentFor, openSystem, RecordingConnection } from './support/system.js';

const OWNER = 'com.test.owner';
const USE = 'com.test.USE';
const SIGNED = 'com.test.SIGNED';

const filtered = (name, ...intentFilters) => ({ name: `.${name}`, exported: true, intentFilters });
const services = [
  { name: '.Private' },
  { name: '.Unsaid', intentFilters: [{ actions: ['UNSAID'] }] },
  { name: '.Guarded', exported: true, permission: USE },
  { name: '.Signed', exported: true, permission: SIGNED },
  { name: '.Isolated', exported: true, isolatedProcess: true },
  { name: '.Elsewhere', exported: true, process: ':other' },
  { name: '.Disabled', exported: true, enabled: false },
  { name: '.Open', exported: true },
  { name: '.Slow', exported: true },
  filtered('Acting', { actions: ['ACT', 'ALSO'], categories: ['a', 'b'] }),
  filtered('Low', { actions: ['RANK'], priority: 1 }),
  filtered('High', { actions: ['RANK'], priority: 2 }),
  filtered('Plain', { actions: ['TIE'] }),
  filtered('Default', { actions: ['TIE'], categories: [Intent.CATEGORY_DEFAULT] }),
  filtered('AnyHost', { actions: ['VIEW'], data: [{ scheme: 'demo' }] }),
  filtered('OneHost', { actions: ['VIEW'], data: [{ scheme: 'demo', host: '*.example.com', pathPrefix: '/a' }] }),
  filtered('Images', { actions: ['VIEW'], data: [{ mimeType: 'image/*' }] }),
];

const owner = {
  package: OWNER,
  permissions: [{ name: USE }, { name: SIGNED, protectionLevel: 'signature' }],
  services,
  activities: [{ name: '.Hidden' }],
  source: `
    class Base extends Service {
      binds = 0;
      onBind(intent) {
        const bind = ++this.binds;
        return expose({
          describe: () => ({ name: this.constructor.name, action: intent.getAction(), bind, pid: process.pid }),
          uids: () => [Process.myUid(), Binder.getCallingUid()],
          holds: (permission) => [this.checkCallingPermission(permission), this.checkCallingOrSelfPermission(permission)],
          enforce: (permission) => this.enforceCallingPermission(permission, 'Reading'),
          enforceAsSelf: (permission) => {
            Binder.clearCallingIdentity();
            this.enforceCallingOrSelfPermission(permission);
            this.enforceCallingPermission(permission, 'Cleared');
          },
          start: (other) => this.startService(other).then(String, (error) => error.name),
        });
      }
    }
    ${services
      .filter(({ name }) => name !== '.Slow')
      .map(({ name }) => `export class ${name.slice(1)} extends Base {}`)
      .join('\n')}
    export class Slow extends Base {
      onCreate() { return new Promise((resolve) => { process.once('SIGUSR2', resolve); trace('creating'); }); }
      onStartCommand() { trace('started'); }
    }
    export class Hidden extends Activity {}`,
};

const apps = [
  owner,
  { package: 'com.test.stranger' },
  { package: 'com.test.asker', usesPermissions: [USE, SIGNED] },
  { package: 'com.test.trusted', usesPermissions: [SIGNED] },
  {
    package: 'com.test.heir',
    permission: USE,
    services: ['Heir'],
    source: 'export class Heir extends Service {}',
  },
];

let system;
const as = {};

beforeAll(async () => {
  system = await openSystem({ apps, grants: { 'com.test.trusted': [SIGNED] } });
  for (const app of apps) as[app.package.replace('com.test.', '')] = await system.connect(app.package);
  as.outsider = await system.connect();
});
afterAll(() => system.close());

const named = (name) => intentFor(OWNER, name);
const action = (name) => new Intent(name).setPackage(OWNER);
const outcomeOf = (request) => request.catch((error) => error.name);

/** What start, stop and bind give, in that order. One unbind must succeed whatever they gave (B21). */
async function attempt(context, intent) {
  const connection = new RecordingConnection();
  const outcomes = [
    await outcomeOf(context.startService(intent).then((name) => name?.getShortClassName() ?? null)),
    await outcomeOf(context.stopService(intent)),
    await outcomeOf(context.bindService(intent, connection, Context.BIND_AUTO_CREATE)),
  ];
  await context.unbindService(connection);
  return outcomes;
}

/** Asks the service that the intent reaches, in its own process, who it is. */
async function reach(intent, context = as.stranger) {
  const binding = await context.bind(intent, IRpc);
  return binding.service.describe().finally(() => binding.close());
}

const reachedBy = (intent) => outcomeOf(reach(intent).then(({ name }) => name));
const allowed = (name) => [`.${name}`, true, true];
const REFUSED = ['SecurityException', false, 'SecurityException'];
const NOT_FOUND = 'ServiceNotFoundException';

describe('resolution', () => {
  test('R1: an implicit intent is rejected by start, stop and bind, with the way to make it explicit', async () => {
    expect(await attempt(as.stranger, new Intent('ACT'))).toEqual(Array(3).fill('IllegalArgumentException'));
    await expect(as.owner.startService(new Intent('ACT'))).rejects.toThrow(`setPackage('${OWNER}')`);
  });

  test('R2: a package and an action are matched against the filters of that package', async () => {
    expect(await reachedBy(action('ACT'))).toBe('Acting');
    expect(await reachedBy(new Intent('ACT').setPackage('com.test.heir'))).toBe(NOT_FOUND);
  });

  test('R3: with a component, filters are not consulted and the action is delivered', async () => {
    expect(await reach(named('Acting').setAction('OTHER'))).toMatchObject({ name: 'Acting', action: 'OTHER' });
  });

  test('R4: when nothing resolves, start gives null and stop and bind give false', async () => {
    for (const intent of [named('Absent'), named('Disabled'), action('NONE'), intentFor('com.test.absent', 'Open')]) {
      expect(await attempt(as.stranger, intent)).toEqual([null, false, false]);
    }
  });

  test('R5: start and bind answer before the service has been created', async () => {
    const connection = new RecordingConnection();
    expect(await as.stranger.startService(named('Slow'))).toEqual(new ComponentName(OWNER, `${OWNER}.Slow`));
    expect(await system.trace.next()).toBe('creating');
    expect(await as.stranger.bindService(named('Slow'), connection, Context.BIND_AUTO_CREATE)).toBe(true);
    expect([...connection.calls.items, ...system.trace.items]).toEqual([]);
    process.kill(await system.pidOf(OWNER), 'SIGUSR2');
    expect([await system.trace.next(), await connection.calls.next()]).toEqual(['started', 'connected']);
  });

  test('R10: priority wins, then the default category, then the more specific data', async () => {
    expect(await reachedBy(action('RANK'))).toBe('High');
    expect(await reachedBy(action('TIE'))).toBe('Default');
    expect(await reachedBy(action('VIEW').setData(Uri.parse('demo://www.example.com/a')))).toBe('OneHost');
  });

  test('R11: the action and every category must be listed', async () => {
    expect(await reachedBy(action('ALSO').addCategory('b'))).toBe('Acting');
    expect(await reachedBy(action('ALSO').addCategory('b').addCategory('c'))).toBe(NOT_FOUND);
    expect(await reachedBy(action(null))).toBe(NOT_FOUND);
  });

  test('R12: scheme, host, path and type must match', async () => {
    const view = (uri, type = null) => reachedBy(action('VIEW').setDataAndType(uri && Uri.parse(uri), type));
    expect(await view('demo://WWW.EXAMPLE.COM/ab')).toBe('OneHost');
    expect(await view('demo://www.example.com/b')).toBe('AnyHost');
    expect(await view('other://www.example.com/a')).toBe(NOT_FOUND);
    expect(await view(null, 'image/png')).toBe('Images');
    expect(await view('file:///cat.png', 'image/png')).toBe('Images');
    expect(await view(null, 'text/plain')).toBe(NOT_FOUND);
    expect(await reachedBy(action('ACT').setData(Uri.parse('demo://x')))).toBe(NOT_FOUND);
  });

  test('R13: extras and flags do not make another binding; an identifier or a category does', async () => {
    const first = await as.stranger.bind(named('Open'), IRpc);
    const { bind } = await first.service.describe();
    expect((await reach(named('Open').putExtra('n', 1).setFlags(8))).bind).toBe(bind);
    expect((await reach(named('Open').setIdentifier('x'))).bind).toBe(bind + 1);
    expect((await reach(named('Open').addCategory('y'))).bind).toBe(bind + 2);
    await first.close();
  });

  test('android:process gives a service a process of its own', async () => {
    expect((await reach(named('Elsewhere'))).pid).toBe(await system.pidOf(`${OWNER}:other`));
    expect((await reach(named('Open'))).pid).toBe(await system.pidOf(OWNER));
  });

  test('what is not an intent is refused by name', async () => {
    await expect(as.owner.startService('Open')).rejects.toThrow('The intent must be an Intent, not the string "Open"');
  });
});

describe('access', () => {
  test('R6, R7: a service that is not exported is open to its own app alone', async () => {
    expect(await attempt(as.stranger, named('Private'))).toEqual(REFUSED);
    expect(await attempt(as.outsider, named('Private'))).toEqual(REFUSED);
    expect(await attempt(as.owner, named('Private'))).toEqual(allowed('Private'));
    expect(await system.event('refused', ({ error }) => error === 'SecurityException')).toMatchObject({
      request: 'startService',
      client: { packageName: 'com.test.stranger' },
      message: expect.stringContaining('it is not exported'),
    });
  });

  test('R6, R7: a permission must be held, except by the app that owns the service', async () => {
    expect(await attempt(as.stranger, named('Guarded'))).toEqual(REFUSED);
    expect(await attempt(as.outsider, named('Guarded'))).toEqual(REFUSED);
    expect(await attempt(as.asker, named('Guarded'))).toEqual(allowed('Guarded'));
    expect(await attempt(as.heir, intentFor('com.test.heir', 'Heir'))).toEqual(allowed('Heir'));
    expect(await attempt(as.outsider, named('Elsewhere'))).toEqual(allowed('Elsewhere'));
  });

  test('a permission above normal is held by a grant, not by asking', async () => {
    expect(await attempt(as.asker, named('Signed'))).toEqual(REFUSED);
    expect(await attempt(as.trusted, named('Signed'))).toEqual(allowed('Signed'));
    expect([as.asker, as.trusted].map((context) => context.checkSelfPermission(SIGNED))).toEqual([false, true]);
  });

  test('R6: an isolated process is refused even what is open to all', async () => {
    const binding = await as.stranger.bind(named('Isolated'), IRpc);
    expect(await binding.service.start(named('Open'))).toBe('SecurityException');
    await binding.close();
  });

  test('R8: a refused stop throws only while the service has a record, and does not stop it', async () => {
    await as.owner.startService(named('Private'));
    expect(await outcomeOf(as.stranger.stopService(named('Private')))).toBe('SecurityException');
    expect(await as.owner.stopService(named('Private'))).toBe(true);
    expect(await as.stranger.stopService(named('Private'))).toBe(false);
  });

  test("R9: filters alone do not export a service, and the application's permission is inherited", async () => {
    expect(await attempt(as.stranger, action('UNSAID'))).toEqual(REFUSED);
    expect(await attempt(as.stranger, intentFor('com.test.heir', 'Heir'))).toEqual(REFUSED);
    expect(await attempt(as.asker, intentFor('com.test.heir', 'Heir'))).toEqual(allowed('Heir'));
  });

  test('activities are checked as services are', async () => {
    const start = (context, intent) => outcomeOf(context.startActivity(intent));
    expect(await start(as.stranger, named('Hidden'))).toBe('SecurityException');
    expect(await start(as.owner, named('Absent'))).toBe('ActivityNotFoundException');
    expect(await start(as.owner, new Intent('ACT'))).toBe('IllegalArgumentException');
    await as.owner.startActivity(named('Hidden'));
    expect(await system.event('activity-callback')).toMatchObject({ callback: 'onCreate' });
  });
});

describe('inside a call', () => {
  test("a service checks its caller's permissions, and its own do not stand in for them", async () => {
    const [asker, trusted] = await Promise.all([as.asker, as.trusted].map((each) => each.bind(named('Open'), IRpc)));
    expect(await asker.service.holds(SIGNED)).toEqual([false, false]);
    expect(await trusted.service.holds(SIGNED)).toEqual([true, true]);
    await trusted.service.enforce(SIGNED);
    await expect(asker.service.enforce(SIGNED)).rejects.toMatchObject({
      name: 'SecurityException',
      message: `Reading: ${SIGNED} is needed, and com.test.asker (pid ${process.pid}) does not hold it.`,
    });
    await expect(trusted.service.enforceAsSelf(SIGNED)).rejects.toThrow(/^Cleared: .* no call from another process/);
    await Promise.all([asker.close(), trusted.close()]);
  });

  test('outside one, only the checks that include the context itself can pass', () => {
    const { trusted, asker } = as;
    expect([trusted.checkCallingPermission(SIGNED), trusted.checkCallingOrSelfPermission(SIGNED)]).toEqual([
      false,
      true,
    ]);
    expect(() => asker.enforceCallingOrSelfPermission(SIGNED)).toThrow(`${SIGNED} is needed`);
  });

  test("Process.myUid stays the service's own", async () => {
    const [own, other] = await Promise.all([as.owner, as.asker].map((each) => each.bind(named('Open'), IRpc)));
    const [mine, ownersUid] = await own.service.uids();
    expect(mine).toBe(ownersUid);
    expect(await other.service.uids()).toEqual([mine, expect.toSatisfy((uid) => uid !== mine)]);
    await Promise.all([own.close(), other.close()]);
  });
});
