import { Intent } from 'nodebinder';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { IRpc, intentFor, openSystem } from '../support/system.js';
import { listen, sendAndWait, sign } from './broadcast-support.js';

const faulty = {
  package: 'com.test.faulty',
  services: ['Listener'],
  receivers: [{ name: '.Faulty', exported: true, intentFilters: [{ actions: ['declared'], priority: 1 }] }],
  source: `
    export class Faulty extends BroadcastReceiver {
      async onReceive(context, intent) {
        const n = intent.getExtra('n');
        trace('got ' + n);
        if (n === 'crash') throw new Error('no good');
        if (n === 'hang') await new Promise(() => {});
        if (n === 'unsendable') this.getResultExtras(true).put('x', () => {});
      }
    }
    export class Listener extends Service {
      onBind() {
        const filter = new IntentFilter('registered').setPriority(1);
        const register = () => this.getApplicationContext().registerReceiver(new Faulty(), filter, Context.RECEIVER_EXPORTED);
        return expose({ register });
      }
    }`,
};
const broken = { package: 'com.test.broken', receivers: ['Never'], source: 'throw new Error("at load");' };

let system;
let context;
const numbered = (action, n) => new Intent(action).putExtra('n', n);
const urgent = (action, n) => numbered(action, n).addFlags(Intent.FLAG_RECEIVER_FOREGROUND);
const dropped = async () => (await system.event('broadcast-dropped')).why;

async function registerInApp() {
  const binding = await context.bind(intentFor(faulty.package, 'Listener'), IRpc);
  await binding.service.register();
  await binding.close();
}

/** A receiver of this program that stays in its first broadcast until `release`. */
async function stuckReceiver(action) {
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  const receiver = await listen(context, action, { priority: 1, act: () => gate });
  return { got: receiver.got, release };
}

beforeAll(async () => {
  const broadcasts = { foregroundMs: 300, maxQueued: 3, maxQueuedBytes: 50_000 };
  system = await openSystem({ apps: [faulty, broken], broadcasts, maxTransactionBytes: 1 << 16 });
});
beforeEach(async () => {
  context = await system.connect();
  system.events.items.length = system.trace.items.length = 0;
});
afterEach(() => context.close());
afterAll(() => system.close());

test('a crash costs a manifest receiver that broadcast, and the next goes to a new process', async () => {
  await Promise.all(['crash', 'next'].map((n) => context.sendBroadcast(numbered('declared', n))));
  expect(await system.trace.take(2)).toEqual(['got crash', 'got next']);
  expect(await dropped()).toMatch('crashed. Error: no good');
});

test.each([
  ['declared', 'hang', 'anr'],
  ['registered', 'hang', 'anr'],
  ['registered', 'crash', 'exception'],
  ['declared', 'unsendable', 'exception'],
])('M10: an ordered broadcast goes on past a %s receiver that does "%s"', async (kind, fault, reason) => {
  if (kind === 'registered') await registerInApp();
  await listen(context, kind, { act: sign('next') });
  const intent = fault === 'hang' ? urgent(kind, fault) : numbered(kind, fault);
  expect((await sendAndWait(context, intent)).data).toBe('next ');
  expect((await system.event('process-died')).death.reason).toBe(reason);
});

test.each(['declared', 'registered'])('M2: a process is in the foreground while a %s receiver runs', async (kind) => {
  const rank = async () => (await system.server.dump()).processes.find(({ name }) => name === faulty.package).rank;
  await registerInApp();
  await system.event('service-callback', ({ callback }) => callback === 'onDestroy');
  await sendAndWait(context, numbered(kind, 'quick'));
  expect(await rank()).toBe('cached');
  const result = sendAndWait(context, numbered(kind, 'hang'));
  await system.trace.find((line) => line === 'got hang');
  expect(await rank()).toBe('foreground');
  await context.sendBroadcast(numbered(kind, 'queued'));

  await system.server.forceStop(faulty.package);
  await result;
  expect((await system.server.dump()).processes).toEqual([]);
});

test('an app that cannot load is launched once for all that waits for it', async () => {
  const never = intentFor(broken.package, 'Never');
  await Promise.all([sendAndWait(context, never), sendAndWait(context, never)]);
  expect([await dropped(), await dropped()]).toEqual(Array(2).fill(expect.stringContaining('at load')));
  expect(system.events.items.filter(({ type }) => type === 'process-started')).toHaveLength(1);
});

test('M10: an outside program that is late is passed over until it has finished', async () => {
  const stuck = await stuckReceiver('x');
  await listen(context, 'x', { act: sign('next') });
  const results = await Promise.all([urgent('x', 1), numbered('x', 2)].map((intent) => sendAndWait(context, intent)));
  expect(results.map(({ data }) => data)).toEqual(['next ', 'next ']);
  expect(await dropped()).toBe('onReceive took over 300 ms');
  await sendAndWait(context, numbered('x', 3));
  stuck.release();
  expect(await stuck.got.next()).toBe(1);
  await new Promise(setImmediate);
  await sendAndWait(context, numbered('x', 4));
  expect(stuck.got.items).toEqual([4]);
});

test('a full queue drops, with a report, for its own receiver only', async () => {
  const stuck = await stuckReceiver('x');
  const quick = await listen(context, 'x');
  for (const [n, bytes] of [0, 30_000, 30_000, 0, 0, 0].entries()) {
    await context.sendBroadcast(numbered('x', n).putExtra('load', new Uint8Array(bytes)));
    expect(await quick.got.next()).toBe(n);
  }
  expect([await dropped(), await dropped()]).toEqual(
    ['maxQueuedBytes', 'maxQueued'].map((name) => `its queue is at broadcasts.${name}`),
  );
  stuck.release();
  expect(await stuck.got.take(4)).toEqual([0, 1, 3, 4]);
});

test('a result that makes the broadcast too large skips the next receiver, and still reaches the sender', async () => {
  await listen(context, 'x', { priority: 1, act: (self) => self.setResultData('a'.repeat(40_000)) });
  await listen(context, 'x', { act: sign('next') });
  const { data } = await sendAndWait(context, new Intent('x').putExtra('load', new Uint8Array(40_000)));
  expect([data.length, await dropped()]).toEqual([40_000, expect.stringContaining('over 65536 bytes')]);
});

test('a context that closes in the middle of a broadcast holds up nobody, and leaves nothing in the daemon', async () => {
  const leaver = await system.connect();
  await listen(leaver, 'x', { act: () => new Promise(() => leaver.close()) });
  await sendAndWait(context, new Intent('x'));
  const { tables } = await system.server.dump();
  expect(tables).toMatchObject({ registeredReceivers: 0, manifestReceivers: 0, deliveries: 0 });
});
