import {
  Activity,
  Context,
  Handler,
  IllegalArgumentException,
  Intent,
  IntentFilter,
  PendingIntent,
  SecurityException,
  Uri,
} from 'nodebinder';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { IRpc, intentFor, openSystem } from '../support/system.js';
import { listen, Recorder, sendAndWait, sign } from './broadcast-support.js';

const SECRET = 'com.test.SECRET';
const on = (action, priority = 0) => [{ actions: [action], priority }];

const radio = {
  package: 'com.test.radio',
  permissions: [{ name: SECRET, protectionLevel: 'signature' }],
  usesPermissions: ['android.permission.RECEIVE_BOOT_COMPLETED'],
  services: ['Worker', 'Leaky', { name: '.Loner', exported: true, isolatedProcess: true }],
  receivers: [
    { name: '.Open', exported: true, intentFilters: [...on('access', 3), ...on('chain', 5)] },
    { name: '.Guarded', exported: true, permission: SECRET, intentFilters: on('access', 2) },
    { name: '.Private', exported: false, intentFilters: on('access', 1) },
    { name: '.Boot', exported: false, intentFilters: on(Intent.ACTION_BOOT_COMPLETED) },
    { name: '.Echo', exported: true, intentFilters: on('echo') },
    'Missing',
  ],
  source: `
    export class Open extends BroadcastReceiver {
      async onReceive() {
        await null;
        this.setResultData(this.getResultData() + this.constructor.name + ' ');
        this.getResultExtras(true).putString('sender', this.getSentFromPackage());
      }
    }
    export class Guarded extends Open {}
    export class Private extends Open {}
    export class Boot extends BroadcastReceiver { onReceive() { trace('boot ' + this.getSentFromUid()); } }
    export class Echo extends BroadcastReceiver {
      count = 0;
      async onReceive(context, intent) {
        await new Promise(setImmediate);
        trace([context.getPackageName(), intent.getExtra('n'), ++this.count].join(' '));
      }
    }
    export class Worker extends Service {
      async onStartCommand(intent, flags, startId) {
        const result = new Intent().putExtra('n', intent.getIntExtra('n') * 2);
        await intent.getParcelableExtra('reply', PendingIntent).send(this, Activity.RESULT_OK, result);
        this.stopSelf(startId);
      }
    }
    export class Leaky extends Service {
      async onCreate() { await this.registerReceiver(new Open(), new IntentFilter('leak'), Context.RECEIVER_EXPORTED); }
      onBind() { return expose({}); }
    }
    export class Loner extends Service {
      onBind() {
        return expose({
          send: () => this.sendBroadcast(new Intent('x')),
          register: () => this.registerReceiver(new Open(), new IntentFilter('x')),
        });
      }
    }`,
};
const plain = {
  package: 'com.test.plain',
  receivers: [{ name: '.Boot', exported: true, intentFilters: on(Intent.ACTION_BOOT_COMPLETED) }],
};

let system;
let boot;
/** Fresh for each test, so that its receivers end with it. */
let as;
const numbered = (action, n) => new Intent(action).putExtra('n', n);
const signatures = async (...args) => (await sendAndWait(...args)).data.trim();

beforeAll(async () => {
  system = await openSystem({ apps: [radio, plain] });
  boot = await system.trace.next();
});
beforeEach(async () => {
  const [owner, stranger, outsider] = await Promise.all(
    [radio.package, plain.package, undefined].map((name) => system.connect(name)),
  );
  as = { owner, stranger, outsider };
});
afterEach(() => Promise.all(Object.values(as).map((context) => context.close())));
afterAll(() => system.close());

test('the system alone sends BOOT_COMPLETED, to the apps that ask for its permission', async () => {
  expect(boot).toBe('boot 1000');
  expect(await system.event('broadcast')).toMatchObject({ receivers: 1 });
  await expect(as.owner.sendBroadcast(new Intent(Intent.ACTION_BOOT_COMPLETED))).rejects.toThrow(SecurityException);
});

test('P9: a broadcast reaches the filters that match it, in the order of sending, and once for each receiver', async () => {
  const bare = await listen(as.stranger, 'news');
  const web = new Recorder();
  await as.owner.registerReceiver(web, new IntentFilter('news').addDataScheme('https'));
  await as.owner.registerReceiver(web, new IntentFilter('news').addDataScheme('https').addCategory('c'));
  await as.owner.registerReceiver(web, new IntentFilter('end'));
  await as.stranger.registerReceiver(bare, new IntentFilter('end'), Context.RECEIVER_EXPORTED);
  await Promise.all(
    [
      numbered('news', 1),
      numbered('news', 2).setData(Uri.parse('https://example.com')),
      numbered('news', 3).addCategory('c'),
      numbered('news', 4).setPackage(radio.package),
      numbered('news', 5).setPackage(plain.package),
      numbered('end', 6),
    ].map((intent) => as.owner.sendBroadcast(intent)),
  );
  expect([await bare.got.take(3), await web.got.take(2)]).toEqual([
    [1, 5, 6],
    [2, 6],
  ]);
});

test('P9: a normal broadcast waits for nobody, and results and aborts have no effect', async () => {
  let release;
  await listen(as.stranger, 'x', { priority: 9, act: () => new Promise((resolve) => (release = resolve)) });
  const first = await listen(as.stranger, 'x', {
    priority: 5,
    act: (self) => [self.setResultCode(7), self.abortBroadcast()],
  });
  const seen = [];
  const last = await listen(as.outsider, 'x', {
    act: (self) => seen.push(self.getResultCode(), self.isOrderedBroadcast()),
  });
  await as.owner.sendBroadcast(numbered('x', 1));
  await Promise.all([first.got.next(), last.got.next()]);
  expect(seen).toEqual([0, false]);
  release();
});

test('P11: an implicit broadcast starts a force-stopped app, and each one gets a new instance of the receiver', async () => {
  await system.server.forceStop(radio.package);
  await Promise.all([1, 2, 3].map((n) => as.outsider.sendBroadcast(numbered('echo', n))));
  expect(await system.trace.take(3)).toEqual([1, 2, 3].map((n) => `com.test.radio ${n} 1`));
});

test('P10: an ordered broadcast goes by descending priority and passes its result along', async () => {
  await listen(as.outsider, 'chain', { priority: -1, act: sign('low') });
  await listen(as.stranger, 'chain', { priority: 5, act: sign('equal') });
  await listen(as.owner, 'chain', { priority: 999, act: (self) => [sign('high')(self), self.setResultCode(4)] });
  const { code, data, extras } = await sendAndWait(as.stranger, new Intent('chain'));
  expect([code, data, extras.getString('sender')]).toEqual([4, 'high equal Open low ', plain.package]);
});

test("P10: an abort skips the rest, and the sender's final receiver still runs, even with no receiver at all", async () => {
  const act = async (self, _intent, context) => {
    await context.unregisterReceiver(self);
    self.setResultData('stopped');
    self.abortBroadcast();
  };
  await listen(as.outsider, 'chain', { priority: 6, act });
  expect(await signatures(as.owner, new Intent('chain'))).toBe('stopped');
  expect(await signatures(as.owner, new Intent('chain'))).toBe('Open');
  expect(await signatures(as.owner, new Intent('unheard'))).toBe('');
});

test("R6: a manifest receiver's exported and permission keep senders out", async () => {
  expect(await signatures(as.owner, new Intent('access'))).toBe('Open Guarded Private');
  expect(await signatures(as.stranger, new Intent('access'))).toBe('Open');
  expect(await signatures(as.outsider, intentFor(radio.package, 'Private'))).toBe('');
  await system.logged(/was not delivered: it is not exported/);
});

test('P12: a registered receiver is private unless it says otherwise, and may ask senders for a permission', async () => {
  await listen(as.stranger, 'x', { exported: false, act: sign('private') });
  await listen(as.stranger, 'x', { permission: SECRET, act: sign('guarded') });
  await listen(as.outsider, 'x', { exported: false, act: sign('outside') });
  expect(await signatures(as.owner, new Intent('x'))).toBe('guarded');
  expect(await signatures(as.outsider, new Intent('x'))).toBe('outside');
  const sibling = await system.connect(plain.package);
  expect(await signatures(sibling, new Intent('x'))).toBe('private');
  const anotherOutsider = await system.connect();
  expect(await signatures(anotherOutsider, new Intent('x'))).toBe('');
});

test('a sender may ask receivers for a permission', async () => {
  for (const name of Object.keys(as)) await listen(as[name], 'access', { act: sign(name) });
  expect(await signatures(as.stranger, new Intent('access'), SECRET)).toBe('Open owner');
  expect(await signatures(as.stranger, new Intent('access'), 'com.test.UNHELD')).toBe('');
  const [holder, lacker] = [await listen(as.owner, 'y'), await listen(as.outsider, 'y')];
  await as.stranger.sendBroadcast(numbered('y', 1), SECRET);
  await as.stranger.sendBroadcast(numbered('y', 2));
  expect([await holder.got.next(), await lacker.got.next()]).toEqual([1, 2]);
});

test('an isolated process can neither send nor register', async () => {
  const { service } = await as.owner.bind(intentFor(radio.package, 'Loner'), IRpc);
  await expect(service.send()).rejects.toThrow(SecurityException);
  await expect(service.register()).rejects.toThrow(SecurityException);
});

test('P12: a process may have 1000 receivers', async () => {
  const all = await Promise.all(Array.from({ length: 1000 }, () => listen(as.outsider, 'many')));
  const extra = new Recorder();
  await expect(as.outsider.registerReceiver(extra, new IntentFilter('many'))).rejects.toThrow('has 1000 receivers');
  await expect(as.outsider.unregisterReceiver(extra)).rejects.toThrow(IllegalArgumentException);
  await as.outsider.unregisterReceiver(all[0]);
  await as.outsider.registerReceiver(extra, new IntentFilter('many'));
});

test('P13: an unregistered receiver gets nothing more, and cannot be unregistered again', async () => {
  const receiver = await listen(as.outsider, 'x', {
    act: (self, _intent, context) => context.unregisterReceiver(self),
  });
  await Promise.all([1, 2].map((n) => as.owner.sendBroadcast(numbered('x', n))));
  await receiver.got.find((n) => n === 1);
  await sendAndWait(as.owner, new Intent('x'));
  expect(receiver.got.items).toEqual([]);
  await expect(as.outsider.unregisterReceiver(receiver)).rejects.toThrow(IllegalArgumentException);
});

test("P13: a destroyed component's receiver is reported, with where it was registered, and removed", async () => {
  const binding = await as.owner.bind(intentFor(radio.package, 'Leaky'), IRpc);
  expect(await signatures(as.owner, new Intent('leak'))).toBe('Open');
  await binding.close();
  const { tag, msg } = await system.logged(/without unregistering Open/);
  expect([tag, msg]).toEqual(['IntentReceiverLeaked', expect.stringContaining('Leaky.onCreate')]);
  expect(await signatures(as.owner, new Intent('leak'))).toBe('');
});

test.each(['stranger', 'outsider'])(
  'P4, P7: a started service returns its result to a private receiver of the %s',
  async (name) => {
    const context = as[name];
    const codes = [];
    const receiver = await listen(context, 'result', {
      exported: false,
      act: (self) => codes.push(self.getResultCode()),
    });
    const flags =
      PendingIntent.FLAG_MUTABLE | (name === 'outsider' ? PendingIntent.FLAG_ALLOW_UNSAFE_IMPLICIT_INTENT : 0);
    const reply = await PendingIntent.getBroadcast(
      context,
      0,
      new Intent('result').setPackage(context.getPackageName()),
      flags,
    );
    await context.startService(intentFor(radio.package, 'Worker').putExtras({ n: 21, reply }));
    expect([await receiver.got.next(), codes]).toEqual([42, [Activity.RESULT_OK]]);
  },
);

test('a receiver with a scheduler takes its turn on that handler', async () => {
  const scheduler = new Handler();
  const receiver = new Recorder();
  await as.owner.registerReceiver(receiver, new IntentFilter('x'), null, scheduler);
  const witness = await listen(as.owner, 'x');
  scheduler.post(async () => receiver.got.push(`after ${await witness.got.next()}`));
  await as.owner.sendBroadcast(numbered('x', 1));
  expect(await receiver.got.take(2)).toEqual(['after 1', 1]);
});

test('a receiver without a class is logged and passed over', async () => {
  expect(await signatures(as.owner, intentFor(radio.package, 'Missing'))).toBe('');
  await system.logged(/does not export Missing/);
});

test('bad arguments are refused with their names', async () => {
  const filter = new IntentFilter('x');
  await expect(as.owner.registerReceiver(() => {}, filter)).rejects.toThrow('must be a BroadcastReceiver');
  await expect(as.owner.registerReceiver(new Recorder(), 'x')).rejects.toThrow('must be an IntentFilter');
  await expect(as.owner.registerReceiver(new Recorder(), filter, 6)).rejects.toThrow('Choose one');
  await expect(as.owner.sendBroadcast('x')).rejects.toThrow('must be an Intent');
  await expect(as.owner.sendOrderedBroadcast(new Intent('x'), new Recorder())).rejects.toThrow('The permission');
  expect(() => new Recorder().getResultCode()).toThrow('is not receiving a broadcast');
});
