import { once } from 'node:events';
import { DeadObjectException } from 'nodebinder';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { pass, stall, startTimedSystem } from '../support/clock.js';
import { IRpc, intentFor } from '../support/system.js';

const PACKAGE = 'com.test.slow';
const ANR_MS = 20_000;
const ATTACH_MS = 10_000;
const SPIN = `function spinForEver() {
  trace('spinning');
  for (const cell = new Int32Array(new SharedArrayBuffer(4)); ; ) Atomics.wait(cell, 0, 0, 20);
}`;
const app = {
  package: PACKAGE,
  services: [
    'Spinner',
    'Waiter',
    'Server',
    'Dependent',
    'Echo',
    'Stubborn',
    { name: '.Remote', exported: true, process: ':remote' },
  ],
  activities: ['Screen', 'Healthy'],
  source: `
    import inspector from 'node:inspector';
    ${SPIN}
    export class Spinner extends Service {
      onStartCommand(intent, flags) {
        if (flags === 0) spinForEver();
        trace('retried with ' + flags);
      }
    }
    export class Waiter extends Service {
      onCreate() {
        setInterval(function innocent() {}, 20);
        trace('waiting');
        return new Promise(() => {});
      }
    }
    export class Server extends Service {
      onBind() {
        return expose({
          pid: () => process.pid,
          spin: () => spinForEver(),
          openInspector: () => (inspector.open(0, '127.0.0.1'), inspector.url()),
          breakpoint() { debugger; return 'resumed'; },
        });
      }
      onStartCommand() { trace('started'); }
    }
    export class Remote extends Server {}
    export class Dependent extends Service {
      async onCreate() {
        const remote = await this.bind(new Intent(this, Remote), IRpc);
        trace(await remote.service.breakpoint());
        await remote.close();
      }
    }
    export class Echo extends Service {}
    export class Stubborn extends Server {
      onDestroy() { spinForEver(); }
    }
    export class Healthy extends Activity {}
    export class Screen extends Activity {
      onPause() { spinForEver(); }
    }`,
};
const intent = (name) => intentFor(PACKAGE, name);

const component = (name) => `${PACKAGE}/${PACKAGE}.${name}`;

async function setUp(options) {
  const system = await startTimedSystem({ apps: [app], attachMs: ATTACH_MS, ...options });
  const context = await system.connect();
  const eventsOf = (...types) => system.events.items.filter(({ type }) => types.includes(type));
  const traced = (line) => system.trace.find((it) => it === line);
  /** Resolves when the main process has answered all that the daemon has sent it, pings included. */
  const roundTrip = async () => {
    await context.startService(intent('Echo'));
    await system.event('service-callback', (it) => it.component === component('Echo') && it.startId > 0);
  };
  return { system, context, eventsOf, traced, roundTrip };
}

/** Lets a limit run out, and then the second for which the daemon waits before it calls a loop blocked. */
async function passWhileBlocked(limitMs) {
  await pass(limitMs);
  await pass(1000);
}

async function attachDebugger(url, method) {
  const session = new WebSocket(url);
  onTestFinished(() => session.terminate());
  await once(session, 'open');
  const heard = (text) => new Promise((resolve) => session.on('message', (data) => data.includes(text) && resolve()));
  session.send(JSON.stringify({ id: 1, method }));
  await heard('"id":1,"result"');
  return { session, heard };
}

describe('M10, M11: an ANR', () => {
  test('in a callback that blocks has its component and stack, also in a spare, and is followed by a retry', async () => {
    const { system, context, eventsOf, traced } = await setUp({ spareProcesses: 1 });
    const [pid] = (await system.server.dump()).spareProcesses;
    await context.startService(intent('Spinner'));
    await traced('spinning');
    await passWhileBlocked(ANR_MS);
    const { message, stack, ...anr } = await system.event('anr');
    expect(anr).toMatchObject({ component: component('Spinner'), process: { pid } });
    expect(message).toContain(`onStartCommand took over ${ANR_MS} ms. The event loop is blocked.`);
    expect(stack).toMatch(/at spinForEver \(.*index\.js:\d+:\d+\)\n\s+at Spinner\.onStartCommand/);
    expect(await system.trace.next()).toBe('retried with 2');
    expect((await system.server.dump()).recentDeaths).toMatchObject([{ reason: 'anr', message, stack }]);
    expect(eventsOf('anr')).toEqual([]);
  });

  test('outside any callback is found too, and frees the caller', async () => {
    const { system, context, traced } = await setUp();
    const { service } = await context.bind(intent('Server'), IRpc);
    const pid = await service.pid();
    const call = expect(service.spin()).rejects.toThrow(DeadObjectException);
    await traced('spinning');
    await pass(1.5 * ANR_MS);
    await call;
    expect(await system.event('anr')).toMatchObject({
      process: { pid },
      component: component('Server'),
      stack: expect.stringContaining('at spinForEver'),
    });
    expect(await service.pid()).not.toBe(pid);
  });

  test('ends the deadlock of two services that await binds to each other in onCreate', async () => {
    const source = `
      export class Hen extends Service { async onCreate() { await this.bind(new Intent(this, Egg), IRpc); } }
      export class Egg extends Service { async onCreate() { trace('egg'); await this.bind(new Intent(this, Hen), IRpc); } }`;
    const apps = [{ package: PACKAGE, services: ['Hen', 'Egg'], source }];
    const { context, traced } = await setUp({ apps, restart: { crashLimit: 1 } });
    const bind = expect(context.bind(intent('Hen'), IRpc)).rejects.toThrow(/not responding.*onCreate took over/);
    await traced('egg');
    await pass(ANR_MS);
    await bind;
  });

  test('names and counts against the service that blocks, not one whose callback was late first', async () => {
    const { system, context, traced } = await setUp({ restart: { crashLimit: 1 } });
    await context.startService(intent('Waiter'));
    await traced('waiting');
    await context.startService(intent('Spinner'));
    await traced('spinning');
    await passWhileBlocked(ANR_MS);
    expect((await system.event('anr')).message).toMatch(/Waiter: onCreate took over .* blocked by .*Spinner/);
    await system.event('process-died');
    expect((await system.server.dump()).services).toMatchObject([
      { component: component('Waiter'), state: 'waiting-to-restart', crashes: 0 },
      { component: component('Spinner'), state: 'given-up' },
    ]);
  });

  test('in an activity names the one that blocks, not one that is queued behind it', async () => {
    const { system, context, traced } = await setUp();
    await context.startActivity(intent('Screen'));
    await system.event('activity-callback', ({ callback }) => callback === 'onResume');
    await context.startActivity(intent('Healthy'));
    await traced('spinning');
    await passWhileBlocked(ANR_MS);
    expect(await system.event('anr')).toMatchObject({
      component: component('Screen'),
      stack: expect.stringContaining('at Screen.onPause'),
    });
  });

  test('in a callback that awaits has no stack, and leaves out the time in which the daemon was blocked', async () => {
    const { system, context, eventsOf, traced, roundTrip } = await setUp({ restart: { crashLimit: 1 } });
    await context.startService(intent('Waiter'));
    await traced('waiting');
    stall(2 * ANR_MS);
    await pass(ANR_MS);
    await roundTrip();
    expect(eventsOf('anr', 'process-died')).toEqual([]);

    await pass(ANR_MS / 4);
    expect(await system.event('anr')).toMatchObject({
      message: expect.stringMatching(/Waiter: onCreate took over .* it awaits something/),
      stack: null,
    });
    expect((await system.event('gave-up')).cause.death.reason).toBe('anr');
  });
});

test('pitfall 5: a process at a breakpoint is spared, and so is a callback that waits for it', async () => {
  const { system, context, eventsOf, roundTrip } = await setUp({ spareProcesses: 1 });
  const { service } = await context.bind(intent('Remote'), IRpc);
  const { session, heard } = await attachDebugger(await service.openInspector(), 'Debugger.enable');
  await system.logged(/^Debugger attached/);

  const paused = heard('Debugger.paused');
  await context.startService(intent('Dependent'));
  await paused;
  await context.startService(intent('Remote'));
  for (let step = 0; step < 6; step++) {
    await pass(ANR_MS / 2);
    await roundTrip();
  }
  session.close();
  expect((await system.trace.take(2)).sort()).toEqual(['resumed', 'started']);
  expect(eventsOf('anr', 'process-died')).toEqual([]);
});

test('pitfall 5: an entry that waits for a debugger is not held to the time to attach', async () => {
  const source = `
    import inspector from 'node:inspector';
    inspector.open(0, '127.0.0.1');
    trace(inspector.url());
    inspector.waitForDebugger();
    export class Main extends Service { onCreate() { trace('created'); } }`;
  const { system, context, eventsOf } = await setUp({ apps: [{ package: PACKAGE, services: ['Main'], source }] });
  await context.startService(intent('Main'));
  const [url] = await Promise.all([system.trace.next(), system.logged(/^Debugger listening/)]);
  for (let limit = 0; limit < 3; limit++) await passWhileBlocked(ATTACH_MS);
  await attachDebugger(url, 'Runtime.runIfWaitingForDebugger');
  expect(await system.trace.next()).toBe('created');
  expect(eventsOf('process-died')).toEqual([]);
});

test('M12: an entry that blocks while it loads is killed, and its stack reported', async () => {
  const source = `${SPIN} spinForEver();`;
  const { system, context, traced } = await setUp({ apps: [{ package: PACKAGE, services: ['Main'], source }] });
  const bind = expect(context.bind(intent('Main'), IRpc)).rejects.toThrow(/within 10000 ms: .*index\.js blocks/);
  await traced('spinning');
  await passWhileBlocked(ATTACH_MS);
  await bind;
  const { death } = await system.event('process-died');
  expect(death).toMatchObject({ reason: 'launch-timeout', stack: expect.stringContaining('at spinForEver') });
});

test('M12: an entry that awaits for ever harms only itself, and its client is told why', async () => {
  const hangs = {
    package: 'com.test.hangs',
    services: ['Main'],
    source: "trace('loading'); await new Promise(() => {});",
  };
  const { context, traced } = await setUp({ apps: [app, hangs] });
  const { service } = await context.bind(intent('Server'), IRpc);
  const pid = await service.pid();
  const bind = expect(context.bind(intentFor(hangs.package, 'Main'), IRpc)).rejects.toThrow(
    /did not attach within 10000 ms: .*index\.js may await something at its top level/,
  );
  await traced('loading');
  await pass(ATTACH_MS);
  await bind;
  expect(await service.pid()).toBe(pid);
});

test('a shutdown that one onDestroy blocks serves the others, refuses new work, and ends at its deadline', async () => {
  const { system, context, traced } = await setUp();
  await Promise.all(['Stubborn', 'Remote'].map((name) => context.bind(intent(name), IRpc)));
  const closed = system.server.close();
  await traced('spinning');
  await system.event('service-callback', (it) => it.component === component('Remote') && it.callback === 'onDestroy');
  await expect(context.startService(intent('Echo'))).rejects.toThrow('shutting down');
  await pass(5000);
  await closed;
  const { death } = await system.event('process-died', ({ process }) => process.name === PACKAGE);
  expect(death).toMatchObject({ reason: 'shutdown', message: 'Shutdown took over 5000 ms' });
});
