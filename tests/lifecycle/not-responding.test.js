import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { DeadObjectException } from 'nodebinder';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { IRpc, intentFor, startSystem } from '../support/system.js';

const PACKAGE = 'com.test.slow';
const ANR_MS = 600;
const app = {
  package: PACKAGE,
  services: ['Spinner', 'Waiter', 'Server', 'Dependent', { name: '.Remote', exported: true, process: ':remote' }],
  activities: ['Screen', 'Healthy'],
  source: `
    import inspector from 'node:inspector';
    function spinForEver() { for (const cell = new Int32Array(new SharedArrayBuffer(4)); ; ) Atomics.wait(cell, 0, 0, 5); }
    export class Spinner extends Service {
      onStartCommand(intent, flags) {
        if (flags === 0) spinForEver();
        trace('retried with ' + flags);
      }
    }
    export class Waiter extends Service {
      onCreate() {
        setInterval(function innocent() {}, 5);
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
    export class Healthy extends Activity {}
    export class Screen extends Activity {
      onPause() { spinForEver(); }
    }`,
};
const intent = (name) => intentFor(PACKAGE, name);

async function setUp(options) {
  const system = await startSystem({ apps: [app], anrMs: ANR_MS, ...options });
  const eventsOf = (type) => system.events.items.filter((event) => event.type === type);
  return { system, context: await system.connect(), eventsOf };
}

describe('M10, M11: an ANR', () => {
  test('in a callback that blocks has its component and stack, and is followed by a retry', async () => {
    const { system, context, eventsOf } = await setUp();
    await context.startService(intent('Spinner'));
    const { component, message, stack } = await system.event('anr');
    expect(component).toBe(`${PACKAGE}/${PACKAGE}.Spinner`);
    expect(message).toContain(`onStartCommand took over ${ANR_MS} ms. The event loop is blocked.`);
    expect(stack).toMatch(/at spinForEver \(.*index\.js:\d+:\d+\)\n\s+at Spinner\.onStartCommand/);
    expect(await system.trace.next()).toBe('retried with 2');
    expect((await system.server.dump()).recentDeaths).toMatchObject([{ reason: 'anr', message, stack }]);
    expect(eventsOf('anr')).toEqual([]);
  });

  test('in a callback that awaits has no stack, though other code runs', async () => {
    const { system, context } = await setUp({ restart: { crashLimit: 1 } });
    await context.startService(intent('Waiter'));
    expect(await system.event('anr')).toMatchObject({
      message: expect.stringMatching(/Waiter: onCreate took over .* it awaits something/),
      stack: null,
    });
    expect((await system.event('gave-up')).cause.death.reason).toBe('anr');
  });

  test('outside any callback is found too, and frees the caller', async () => {
    const { system, context } = await setUp();
    const { service } = await context.bind(intent('Server'), IRpc);
    const pid = await service.pid();
    await expect(service.spin()).rejects.toThrow(DeadObjectException);
    expect(await system.event('anr')).toMatchObject({
      process: { pid },
      component: `${PACKAGE}/${PACKAGE}.Server`,
      stack: expect.stringContaining('at spinForEver'),
    });
    expect(await service.pid()).not.toBe(pid);
  });

  test('ends the deadlock of two services that await binds to each other in onCreate', async () => {
    const source = `
      export class Hen extends Service { async onCreate() { await this.bind(new Intent(this, Egg), IRpc); } }
      export class Egg extends Service { async onCreate() { await this.bind(new Intent(this, Hen), IRpc); } }`;
    const apps = [{ package: PACKAGE, services: ['Hen', 'Egg'], source }];
    const { context } = await setUp({ apps, restart: { crashLimit: 1 } });
    await expect(context.bind(intent('Hen'), IRpc)).rejects.toThrow(/not responding.*onCreate took over/);
  });

  test('in an activity names the one that blocks, not one that is queued behind it', async () => {
    const { system, context } = await setUp();
    await context.startActivity(intent('Screen'));
    await system.event('activity-callback', ({ callback }) => callback === 'onResume');
    await context.startActivity(intent('Healthy'));
    expect(await system.event('anr')).toMatchObject({
      component: `${PACKAGE}/${PACKAGE}.Screen`,
      stack: expect.stringContaining('at Screen.onPause'),
    });
  });
});

test('pitfall 5: a process at a breakpoint is spared, and so is a callback that waits for it', async () => {
  const { system, context, eventsOf } = await setUp();
  const { service } = await context.bind(intent('Remote'), IRpc);
  const session = new WebSocket(await service.openInspector());
  onTestFinished(() => session.terminate());
  await once(session, 'open');
  session.send(JSON.stringify({ id: 1, method: 'Debugger.enable' }));
  const heard = (text) => new Promise((resolve) => session.on('message', (data) => data.includes(text) && resolve()));
  await heard('"id":1,"result"');

  const paused = heard('Debugger.paused');
  await Promise.all([context.startActivity(intent('Healthy')), context.startService(intent('Dependent'))]);
  await paused;
  await context.startService(intent('Remote'));
  await sleep(3 * ANR_MS);
  session.close();
  expect((await system.trace.take(2)).sort()).toEqual(['resumed', 'started']);
  expect([...eventsOf('anr'), ...eventsOf('process-died')]).toEqual([]);
});

test('pitfall 5: an entry that waits for a debugger is not held to the time to attach', async () => {
  const source = `
    import inspector from 'node:inspector';
    inspector.open(0, '127.0.0.1');
    trace(inspector.url());
    inspector.waitForDebugger();
    export class Main extends Service { onCreate() { trace('created'); } }`;
  const { system, context } = await setUp({ apps: [{ package: PACKAGE, services: ['Main'], source }], attachMs: 2500 });
  await context.startService(intent('Main'));
  const url = await system.trace.next();
  await sleep(3500);
  const session = new WebSocket(url);
  onTestFinished(() => session.terminate());
  await once(session, 'open');
  session.send(JSON.stringify({ id: 1, method: 'Runtime.runIfWaitingForDebugger' }));
  expect(await system.trace.next()).toBe('created');
});

test('a daemon that was itself blocked does not blame the app that waited for it', async () => {
  const source = `export class Asker extends Service {
    async onCreate() {
      trace('asking');
      for (let turn = 0; turn < 20; turn++) await this.stopService(new Intent().setClassName('com.test.none', '.None'));
    }
  }`;
  const { system, context, eventsOf } = await setUp({ apps: [{ package: PACKAGE, services: ['Asker'], source }] });
  system.server.on('log', ({ record }) => {
    if (record.msg === 'asking') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 * ANR_MS);
  });
  await context.startService(intent('Asker'));
  await system.event('service-callback', ({ callback }) => callback === 'onStartCommand');
  await sleep(ANR_MS);
  expect([...eventsOf('anr'), ...eventsOf('process-died')]).toEqual([]);
});

test('M12: an entry that blocks while it loads is killed, and its stack reported', async () => {
  const source = `function load() { for (const cell = new Int32Array(new SharedArrayBuffer(4)); ; ) Atomics.wait(cell, 0, 0, 5); }
    load();`;
  const { system, context } = await setUp({ apps: [{ package: PACKAGE, services: ['Main'], source }], attachMs: 3000 });
  await expect(context.bind(intent('Main'), IRpc)).rejects.toThrow(/did not attach within 3000 ms: .*index\.js blocks/);
  const { death } = await system.event('process-died');
  expect(death).toMatchObject({ reason: 'launch-timeout', stack: expect.stringContaining('at load') });
});
