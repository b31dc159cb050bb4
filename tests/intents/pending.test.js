import {
  Binder,
  CanceledException,
  DeadObjectException,
  IllegalArgumentException,
  Intent,
  Parcel,
  PendingIntent,
  SecurityException,
  TransactionTooLargeException,
} from 'nodebinder';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { IRpc, intentFor, openSystem } from '../support/system.js';

const { FLAG_ONE_SHOT, FLAG_NO_CREATE, FLAG_CANCEL_CURRENT, FLAG_UPDATE_CURRENT, FLAG_IMMUTABLE, FLAG_MUTABLE } =
  PendingIntent;
const QUOTA = 40;

const maker = {
  package: 'com.test.maker',
  services: ['Factory', { name: '.Private' }, { name: '.Other' }],
  source: `
    export class Factory extends Service {
      onBind() {
        return expose({
          make: (code, flags) => PendingIntent.getService(this, code, new Intent(this, Private).setAction('made'), flags),
        });
      }
    }
    export class Private extends Service {
      onStartCommand(intent) {
        const extras = ['a', 'b'].filter((name) => intent.hasExtra(name)).map((name) => name + '=' + intent.getExtra(name));
        trace([this.constructor.name, intent.getAction(), intent.getDataString(), ...extras].filter(Boolean).join(' '));
        return Service.START_NOT_STICKY;
      }
    }
    export class Other extends Private {}`,
};
const holder = {
  package: 'com.test.holder',
  services: ['Holder', { name: '.Hidden' }],
  source: `
    export class Holder extends Service {
      onBind() {
        return expose({
          send: (pending, intent = null) => pending.send(this, 0, intent).then(() => 'sent', (error) => error.name),
          cancel: (pending) => pending.cancel(),
          creator: (pending) => pending.getCreatorPackage(),
          echo: (pending) => pending,
        });
      }
    }
    export class Hidden extends Service { onCreate() { trace('Hidden'); } }`,
};

let system;
let context;
let other;
let lastCode = 0;
const target = () => intentFor(maker.package, 'Private');
const create = (intent, flags, code = ++lastCode) => PendingIntent.getService(context, code, intent, flags);

beforeAll(async () => {
  system = await openSystem({ apps: [maker, holder], maxPendingIntents: QUOTA, maxTransactionBytes: 1 << 16 });
  context = await system.connect(maker.package);
  other = (await context.bind(intentFor(holder.package, 'Holder'), IRpc)).service;
});
afterEach(() => expect(system.trace.items).toEqual([]));
afterAll(() => system.close());

test('P1: asking again gives the same token, with the old extras', async () => {
  const first = await create(target().putExtra('a', 'old'));
  const again = await create(target().putExtra('a', 'new'), FLAG_IMMUTABLE, lastCode);
  expect(again.equals(first)).toBe(true);
  expect((await other.echo(first)).equals(first)).toBe(true);
  await again.send();
  expect(await system.trace.next()).toBe('Private a=old');
});

test('P1: the kind, creator, request code, key and flags each make another token', async () => {
  const first = await create(target());
  const code = lastCode;
  const others = await Promise.all([
    PendingIntent.getActivity(context, code, target()),
    PendingIntent.getService(await system.connect(holder.package), code, target()),
    create(target()),
    create(target().setAction('x'), 0, code),
    create(target(), FLAG_ONE_SHOT, code),
    create(target(), FLAG_MUTABLE, code),
  ]);
  expect(others.map((each) => each.equals(first))).toEqual(Array(6).fill(false));
});

test('P2: UPDATE_CURRENT changes the extras for every holder, and no other app can', async () => {
  const pending = await create(target().putExtra('a', 1));
  await create(target().putExtra('b', 2), FLAG_UPDATE_CURRENT, lastCode);
  const stranger = await system.connect(holder.package);
  await PendingIntent.getService(stranger, lastCode, target().putExtra('b', 3), FLAG_UPDATE_CURRENT);
  await PendingIntent.getService(stranger, lastCode, target(), FLAG_CANCEL_CURRENT);
  await other.send(pending);
  expect(await system.trace.next()).toBe('Private b=2');
});

test('P2: CANCEL_CURRENT makes a new token, and NO_CREATE makes none', async () => {
  expect(await create(target(), FLAG_NO_CREATE)).toBeNull();
  const old = await create(target().putExtra('a', 1), 0, lastCode);
  const fresh = await create(target().putExtra('a', 2), FLAG_CANCEL_CURRENT, lastCode);
  expect((await create(target(), FLAG_NO_CREATE, lastCode)).equals(fresh)).toBe(true);
  expect([await other.send(old), await other.send(fresh)]).toEqual(['CanceledException', 'sent']);
  expect(await system.trace.next()).toBe('Private a=2');
});

test("P3: the flags have Android's values, and the default is immutable", async () => {
  const flags = [FLAG_ONE_SHOT, FLAG_NO_CREATE, FLAG_CANCEL_CURRENT, FLAG_UPDATE_CURRENT, FLAG_IMMUTABLE, FLAG_MUTABLE];
  expect(flags.map(Math.log2)).toEqual([30, 29, 28, 27, 26, 25]);
  expect(await (await create(target())).isImmutable()).toBe(true);
  await expect(create(target(), FLAG_MUTABLE | FLAG_IMMUTABLE)).rejects.toThrow(IllegalArgumentException);
  await expect(create(new Intent('x'), FLAG_MUTABLE)).rejects.toThrow('could aim it anywhere');
  await expect(create(new Intent('x'))).rejects.toThrow('must be explicit');
});

test("P4, P5: a holder reaches the creator's private service, after the creator's death and force-stop", async () => {
  const outsider = await system.connect();
  const factory = await outsider.bind(intentFor(maker.package, 'Factory'), IRpc);
  const pending = await factory.service.make(++lastCode, 0);
  await factory.close();
  await expect(outsider.startService(target())).rejects.toThrow(SecurityException);
  await system.server.forceStop(maker.package);
  expect(await other.creator(pending)).toBe(maker.package);
  await other.send(pending);
  expect(await system.trace.next()).toBe('Private made');
});

test('P6: a one-shot token is sent once, however many try at a time', async () => {
  const pending = await create(target(), FLAG_ONE_SHOT);
  const results = await Promise.allSettled([pending.send(), pending.send()]);
  expect(results).toMatchObject([{ status: 'fulfilled' }, { reason: expect.any(CanceledException) }]);
  expect(await system.trace.next()).toBe('Private');
  expect(await create(target(), FLAG_ONE_SHOT | FLAG_NO_CREATE, lastCode)).toBeNull();
});

test('P6: only the creating app may cancel', async () => {
  const pending = await create(target());
  await expect(other.cancel(pending)).rejects.toThrow(SecurityException);
  await pending.send();
  expect(await system.trace.next()).toBe('Private');
  await pending.cancel();
  await pending.cancel();
  await expect(pending.send()).rejects.toThrow(PendingIntent.CanceledException);
});

test('outside programs share a uid, and still not their pending intents', async () => {
  const [one, two] = [await system.connect(), await system.connect()];
  const mine = await PendingIntent.getService(one, 0, target());
  expect(await mine.getCreatorPackage()).toBeNull();
  expect(await PendingIntent.getService(two, 0, target(), FLAG_NO_CREATE)).toBeNull();
  const echo = await two.bind(intentFor(holder.package, 'Holder'), IRpc);
  await expect((await echo.service.echo(mine)).cancel()).rejects.toThrow(SecurityException);
  await one.close();
  await expect(mine.send()).rejects.toThrow(DeadObjectException);
});

test("P7: an immutable token ignores the sender's intent, and a mutable one takes what was left empty", async () => {
  const own = () => target().setAction('own').putExtra('a', 'creator');
  const added = intentFor(maker.package, 'Other').setAction('added').putExtra('a', 'sender').putExtra('b', 'sender');
  const sent = async (pending, intent = added) => (await other.send(pending, intent)) && system.trace.next();

  expect(await sent(await create(own()))).toBe('Private own a=creator');
  await system.logged(/without FLAG_MUTABLE/);
  const mutable = await create(own(), FLAG_MUTABLE);
  expect(await sent(mutable)).toBe('Private own a=creator b=sender');
  expect(await sent(mutable, null)).toBe('Private own a=creator');
  expect(await sent(await create(target(), FLAG_MUTABLE))).toBe('Private added a=sender b=sender');
  expect(await sent(await create(own(), FLAG_MUTABLE | Intent.FILL_IN_COMPONENT))).toBe('Other own a=creator b=sender');
});

test('a fill-in that makes the intent too large costs the sender the call, and not the one shot', async () => {
  const half = new Uint8Array(40_000);
  const pending = await create(target().putExtra('x', half), FLAG_MUTABLE | FLAG_ONE_SHOT);
  await expect(pending.send(context, 0, new Intent().putExtra('y', half))).rejects.toThrow(
    TransactionTooLargeException,
  );
  await pending.send();
  expect(await system.trace.next()).toBe('Private');
});

test("P8: a missing or refused service is no error to the sender, and the sender's own rights do not count", async () => {
  expect(await other.send(await create(intentFor(maker.package, 'Nothing')))).toBe('sent');
  await system.logged(/has no service com.test.maker.Nothing/);
  expect(await other.send(await create(intentFor(holder.package, 'Hidden')))).toBe('sent');
  const refusal = await system.event('refused', ({ message }) => message.includes('Hidden'));
  expect(refusal.client.packageName).toBe(maker.package);
});

test('the quota counts what is held; cancelling or dying frees it, and the daemon then forgets the records', async () => {
  const records = async () => (await system.server.dump()).tables.pendingIntents;
  const greedy = await system.connect();
  const make = (code) => PendingIntent.getService(greedy, code, target());
  const all = await Promise.all(Array.from({ length: QUOTA }, (_, code) => make(code)));
  await expect(make(QUOTA)).rejects.toThrow(`already has ${QUOTA} pending intents`);
  expect((await make(0)).equals(all[0])).toBe(true);
  await all[0].cancel();
  all.push(await make(QUOTA));
  expect(await records()).toBeGreaterThanOrEqual(QUOTA);

  await greedy.close();
  await vi.waitFor(async () => {
    globalThis.gc();
    expect(await records()).toBeLessThan(QUOTA / 2);
  }, 30_000);
});

test('the quota counts bytes too, and a refused update or replacement leaves the token as it was', async () => {
  const greedy = await system.connect(holder.package);
  const make = (code, bytes, flags) =>
    PendingIntent.getService(greedy, -code, target().putExtra('x', new Uint8Array(bytes)), flags);
  const all = await Promise.all([1, 2, 3, 4].map((code) => make(code, 60_000)));
  const small = await make(5, 0);
  for (const flags of [FLAG_UPDATE_CURRENT, FLAG_CANCEL_CURRENT]) {
    await expect(make(5, 60_000, flags)).rejects.toThrow('may keep 262144 bytes');
  }
  await make(1, 0, FLAG_UPDATE_CURRENT);
  expect((await make(5, 60_000, FLAG_UPDATE_CURRENT)).equals(small)).toBe(true);
  await Promise.all([...all, small].map((each) => each.cancel()));
});

test('F8: getForegroundService starts the service with the duty to call startForeground', async () => {
  const deadlines = async () => (await system.server.dump()).tables.foregroundDeadlines;
  const pending = await PendingIntent.getForegroundService(context, 0, target());
  expect([await pending.isForegroundService(), await pending.isService(), await deadlines()]).toEqual([true, false, 0]);
  await other.send(pending);
  expect([await system.trace.next(), await deadlines()]).toEqual(['Private', 1]);
  await system.server.forceStop(maker.package);
});

test('bad arguments, and a token that the daemon did not make, are refused', async () => {
  await expect(PendingIntent.getService({}, 0, target())).rejects.toThrow('must be a Context');
  await expect(PendingIntent.getService(context, 'x', target())).rejects.toThrow('The request code');
  await expect(PendingIntent.getActivities(context, 0, [])).rejects.toThrow('one Intent or more');
  await expect((await create(target())).send(0, new Intent())).rejects.toThrow('must be a Context');
  const parcel = Parcel.obtain();
  parcel.writeStrongBinder(new Binder());
  parcel.setDataPosition(0);
  const homemade = PendingIntent.readPendingIntentOrNullFromParcel(parcel);
  await expect(other.creator(homemade)).rejects.toThrow('that this system_server made');
  await expect(homemade.send()).rejects.toThrow('not made by system_server');
});

test('P5: an update keeps the tokens of an app, and an uninstall cancels them for good', async () => {
  const pending = await create(target());
  await system.server.install(system.appDirs[0]);
  await pending.send();
  expect(await system.trace.next()).toBe('Private');
  await system.server.uninstall(maker.package);
  await system.server.install(system.appDirs[0]);
  await expect(pending.send()).rejects.toThrow(CanceledException);
});
