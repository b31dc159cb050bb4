import { pathToFileURL } from 'node:url';
import { Context, connect, DeadObjectException, Message, Messenger, ServiceNotFoundException } from 'nodebinder';
import { expect, test } from 'vitest';
import { IRpc, intentFor, RecordingConnection, rpc, startSystem } from './support/system.js';

const app = {
  package: 'com.test.calc',
  services: ['Calc', 'Mailbox', 'Null', 'Missing', 'Vain', 'Lasting', { name: '.Private' }],
  source: `
    export class Calc extends Service {
      onBind() {
        return expose({
          add: (a, b) => a + b,
          pid: () => process.pid,
          caller: () => [Binder.getCallingPid(), Binder.getCallingPackage()],
          hang: () => new Promise(() => {
            Binder.getCallSignal().onabort = () => trace('cancelled');
            trace('hanging');
          }),
        });
      }
      onDestroy() { trace('destroyed'); }
    }
    export class Mailbox extends Service {
      onBind() { return new Messenger(new Handler((message) => trace('got ' + message.what))).getBinder(); }
    }
    export class Null extends Service {}
    export class Private extends Calc {}
    export class Vain extends Calc {
      async onCreate() { this.self = await this.bind(new Intent(this, Vain), IRpc); }
      onStartCommand() { this.self.service.add(1, 2).then((sum) => trace('sum ' + sum)); }
    }
    export class Lasting extends Vain {
      async onCreate() { this.self = await this.getApplicationContext().bind(new Intent(this, Lasting), IRpc); }
    }`,
};
const calc = intentFor(app.package, 'Calc');

async function setUp(options) {
  const system = await startSystem({ apps: [app], ...options });
  return { system, context: await system.connect() };
}

/** Until this process has seen the death too, a call would count as in flight. */
async function killAndNotice(system, binder) {
  await Promise.all([new Promise((binderDied) => binder.linkToDeath({ binderDied })), system.kill(app.package)]);
}

test('a binding calls its service in another process, and closing it destroys the service', async () => {
  const { system, context } = await setUp();
  const binding = await context.bind(calc, IRpc);
  expect(await binding.service.add(2, 3)).toBe(5);
  expect(await binding.service.pid()).toBe(await system.pidOf(app.package));
  await binding.close();
  await binding.close();
  expect(await system.trace.next()).toBe('destroyed');
  await expect(binding.service.add(1, 1)).rejects.toThrow('This binding is closed.');
});

test('an outside program connects by the directory, and is known by its pid', async () => {
  const { system } = await setUp();
  const context = await connect({ dir: pathToFileURL(system.server.dir) });
  const { service } = await context.bind(calc, IRpc);
  expect(await service.caller()).toEqual([process.pid, null]);
  await context.close();
  expect(await system.trace.next()).toBe('destroyed');
});

test('a call in flight at a death rejects and is not repeated; later calls wait for the new instance', async () => {
  const { system, context } = await setUp({ restart: { delayMs: 50 } });
  const { service } = await context.bind(calc, IRpc);
  const inFlight = expect(service.hang()).rejects.toThrow(DeadObjectException);
  await system.trace.next();
  const killed = await system.kill(app.package);
  await inFlight;
  const [pid, sum] = await Promise.all([service.pid(), service.add(1, 2)]);
  expect(pid).not.toBe(killed);
  expect(sum).toBe(3);
  expect(system.trace.items).toEqual([]);
});

test('messages sent during a restart arrive in order', async () => {
  const { system, context } = await setUp({ restart: { delayMs: 50 } });
  const { service } = await context.bind(intentFor(app.package, 'Mailbox'), Messenger);
  await killAndNotice(system, service.getBinder());
  await Promise.all([1, 2, 3].map((what) => service.send(Message.obtain(null, what))));
  expect(await system.trace.take(3)).toEqual(['got 1', 'got 2', 'got 3']);
});

test('a timeout or a signal ends the wait for a restart, and so does a force-stop', async () => {
  const { system, context } = await setUp({ restart: { delayMs: 3_600_000, maxDelayMs: Infinity } });
  const { binder } = (await context.bind(calc, IRpc)).service;
  await killAndNotice(system, binder);
  const controller = new AbortController();
  const aborted = rpc(binder, { signal: controller.signal }).pid();
  controller.abort(new Error('enough'));
  await expect(aborted).rejects.toThrow('enough');
  await expect(rpc(binder, { timeout: 1 }).pid()).rejects.toMatchObject({ name: 'TimeoutException' });
  const waiting = expect(rpc(binder).pid()).rejects.toThrow('is gone: its app was force-stopped');
  await system.server.forceStop(app.package);
  await waiting;
});

test('a signal that is given in place of the options is refused, since it would cancel nothing', async () => {
  const { context } = await setUp();
  const { signal } = new AbortController();
  const { binder } = (await context.bind(calc, IRpc)).service;
  await expect(rpc(binder, signal).hang()).rejects.toThrow('{ signal }');
  await expect(context.bind(calc, IRpc, signal)).rejects.toThrow('{ signal }');
});

test('closing a binding rejects its calls in flight, and cancels them in the service', async () => {
  const { system, context } = await setUp();
  const [binding, other] = await Promise.all([context.bind(calc, IRpc), context.bind(calc, IRpc)]);
  const inFlight = expect(binding.service.hang()).rejects.toThrow('This binding is closed.');
  expect(await system.trace.next()).toBe('hanging');
  await binding.close();
  await inFlight;
  expect(await system.trace.next()).toBe('cancelled');
  expect(await other.service.add(1, 1)).toBe(2);
});

test('a death recipient is unlinked from the instance that it watches, after a restart or a close too', async () => {
  const { system, context } = await setUp();
  const binding = await context.bind(calc, IRpc);
  const { binder } = binding.service;
  const deaths = [];
  const [first, second] = ['first', 'second'].map((name) => ({ binderDied: () => deaths.push(name) }));
  binder.linkToDeath(first);
  await killAndNotice(system, binder);
  await binding.service.pid();
  expect(binder.unlinkToDeath(first)).toBe(false);

  const other = await context.bind(calc, IRpc);
  binder.linkToDeath(second);
  await binding.close();
  expect(binder.unlinkToDeath(second)).toBe(true);
  await killAndNotice(system, other.service.binder);
  expect(deaths).toEqual(['first']);
});

test('the server refuses arguments that it would otherwise pass over', async () => {
  const { server } = await startSystem({ apps: [app] });
  await expect(server.connect(app.package)).rejects.toThrow('connect: the options');
  await expect(server.connect({ package: app.package })).rejects.toThrow('There is no option package');
  await expect(server.waitFor('process-died', { timeout: 1 })).rejects.toThrow('takes a function second');
});

test('bind rejects, and holds nothing, if the service is missing, refuses, binds null or has no class', async () => {
  const { system, context } = await setUp();
  const bind = (name) => context.bind(intentFor(app.package, name), IRpc);
  const { service } = await bind('Calc');
  const pid = await service.pid();
  await expect(bind('Calk')).rejects.toThrow(ServiceNotFoundException);
  await expect(bind('Calk')).rejects.toThrow('Did you mean "com.test.calc.Calc"?');
  await expect(bind('Private')).rejects.toMatchObject({ name: 'SecurityException' });
  await expect(bind('Null')).rejects.toThrow('its onBind returned null');
  await expect(bind('Missing')).rejects.toThrow(/index\.js does not export Missing.*It exports Calc/);
  await expect(context.bind(calc, {})).rejects.toThrow('an interface generated from AIDL');
  expect(await service.pid()).toBe(pid);
  expect((await system.server.dump()).tables.bindings).toBe(1);
});

test('a service can await a bind to itself in onCreate, through the application context too', async () => {
  const { system, context } = await setUp();
  for (const name of ['Vain', 'Lasting']) {
    await context.startService(intentFor(app.package, name));
    expect(await system.trace.next()).toBe('sum 3');
  }
});

test('B13, B14: a connection is told of a kill, and gets a new binder', async () => {
  const { system, context } = await setUp();
  const connection = new RecordingConnection();
  expect(await context.bindService(calc, connection, Context.BIND_AUTO_CREATE)).toBe(true);
  expect(await context.bindService(calc, Context.BIND_AUTO_CREATE, context.getMainExecutor(), connection)).toBe(true);
  expect(await connection.calls.next()).toBe('connected');
  const first = connection.binder;
  await system.kill(app.package);
  expect(await connection.calls.take(2)).toEqual(['disconnected', 'connected']);
  await expect(rpc(first).add(1, 2)).rejects.toThrow(DeadObjectException);
  expect(await rpc(connection.binder).add(1, 2)).toBe(3);
});
