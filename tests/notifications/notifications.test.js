import {
  BadParcelableException,
  Binder,
  Bundle,
  Context,
  IllegalArgumentException,
  IllegalStateException,
  NoSuchElementException,
  Notification,
  NotificationChannel,
  NotificationManager,
  Parcel,
  PendingIntent,
} from 'nodebinder';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { intentFor, openSystem } from '../support/system.js';
import { managerOf, showing, shown, titled } from './support.js';

const A = 'com.test.a';
const B = 'com.test.b';
const app = {
  package: A,
  services: ['Poster', 'Flood', { name: '.Private' }, { name: '.Loner', exported: true, isolatedProcess: true }],
  activities: [{ name: '.Details' }],
  source: `
    export class Poster extends Service {
      async onStartCommand() {
        const open = await PendingIntent.getActivity(this, 0, new Intent(this, Details).putExtra('file', 'a.txt'));
        const done = new Notification.Builder(this).setContentTitle('Done').setContentIntent(open).setAutoCancel(true);
        await this.getSystemService(NotificationManager).notify(7, done.build());
        return Service.START_NOT_STICKY;
      }
    }
    export class Flood extends Service {
      onCreate() {
        const post = () => this.getSystemService('notification').notify(8, new Notification());
        for (let i = 0; i < 2000; i++) post();
      }
    }
    export class Private extends Service { onStartCommand(intent) { trace(intent.getAction()); } }
    export class Loner extends Service {
      onCreate() {
        this.getSystemService('notification').notify(1, new Notification()).catch((error) => trace(error.name));
      }
    }
    export class Details extends Activity { onCreate() { trace('opened ' + this.getIntent().getStringExtra('file')); } }`,
};

let system, control, context, a, b;
beforeAll(async () => {
  system = await openSystem({ apps: [app, { package: B }] });
  control = system.server.notifications;
  context = await system.connect(A);
  [a, b] = [context.getSystemService(NotificationManager), await managerOf(system, B)];
});
afterEach(async () => {
  await Promise.all([A, B].map((name) => system.server.forceStop(name)));
  await control.dismissAll();
  system.events.items.length = 0;
});
afterAll(() => system.close());

const toPrivate = (action) => PendingIntent.getService(context, 0, intentFor(A, 'Private').setAction(action));
const eventsOf = (key) => system.events.items.filter(({ notification }) => notification?.key === key);

test('getSystemService gives one manager by name or by class, and names the services that there are', () => {
  expect(context.getSystemService(Context.NOTIFICATION_SERVICE)).toBe(a);
  expect(() => context.getSystemService('vibrator')).toThrow(/no system service .*vibrator.*"notification"/);
  expect(() => context.getSystemService(Bundle)).toThrow(IllegalArgumentException);
});

test('all that the builder sets reaches the dump, the event and the log', async () => {
  const style = new Notification.InboxStyle()
    .setBigContentTitle('2 files')
    .addLine('a')
    .addLine('b')
    .setSummaryText('ok');
  const notification = new Notification.Builder(context, 'copies')
    .setContentTitle('Copy')
    .setContentText('Copying')
    .setSubText('disk')
    .setTicker('Copy begun')
    .setSmallIcon('folder')
    .setWhen(new Date(5000))
    .setPriority(Notification.PRIORITY_HIGH)
    .setNumber(2)
    .setProgress(2 ** 40, 2 ** 38, false)
    .setAutoCancel(true)
    .setOngoing(true)
    .setStyle(style)
    .setContentIntent(await toPrivate('tap'))
    .build();
  expect(await a.notify('copy', 3, notification)).toBe(true);
  const expected = {
    key: `${A}/3/copy`,
    packageName: A,
    fromSystem: false,
    tag: 'copy',
    id: 3,
    title: 'Copy',
    text: 'Copying',
    subText: 'disk',
    ticker: 'Copy begun',
    icon: 'folder',
    channel: 'copies',
    when: 5000,
    postedAt: expect.any(Number),
    priority: 1,
    number: 2,
    progress: { max: 2 ** 40, value: 2 ** 38, indeterminate: false },
    inbox: { title: '2 files', lines: ['a', 'b'], summary: 'ok' },
    autoCancel: true,
    ongoing: true,
    foreground: false,
    dismissible: false,
    hasContentIntent: true,
  };
  expect((await system.server.dump()).notifications).toEqual([expected]);
  expect(await system.event('notification-posted')).toMatchObject({ notification: expected, isUpdate: false });
  expect((await system.logged(/Copying/)).msg).toBe(
    `${A}/3/copy: 2 files - Copying - disk (2) [##........] 25%\n  a\n  b\n  ok`,
  );
  const [active] = await a.getActiveNotifications();
  expect([active.getKey(), active.getTag(), active.getId()]).toEqual([expected.key, 'copy', 3]);
  expect(active.getNotification()).toEqual(notification);
  expect(active.getNotification().contentIntent.equals(notification.contentIntent)).toBe(true);
});

test('the list goes by priority, then by age', async () => {
  for (const [index, priority] of [0, -2, 2, 0, -1, 1].entries()) {
    await a.notify(index, titled('x').setPriority(priority).build());
  }
  expect(control.list().map(({ id }) => id)).toEqual([2, 5, 3, 0, 4, 1]);
});

test('F12: package, tag and id identify a notification, and no app reaches those of another', async () => {
  const outsider = await managerOf(system);
  await a.notify(1, titled('first').build());
  await a.notify(null, 1, titled('second').build());
  await a.notify('tag', 1, titled('tagged').build());
  for (const other of [b, outsider]) {
    await other.notify(1, titled('other').build());
    expect(await other.getActiveNotifications()).toHaveLength(1);
    await other.cancel('tag', 1);
    await other.cancel(1);
    await other.cancelAll();
  }
  expect(control.list().map(({ key, title }) => `${key} ${title}`)).toEqual([`${A}/1/tag tagged`, `${A}/1 second`]);
  await a.cancel(1);
  expect(showing(system)).toEqual([`${A}/1/tag`]);
  await a.cancelAll();
  expect(showing(system)).toEqual([]);
});

test('F13: an app has 50 notifications at most; updates and other apps go on', async () => {
  const post = (manager, id) => manager.notify(id, titled(`n${id}`).build());
  const results = await Promise.all(Array.from({ length: 52 }, (_, id) => post(a, id)));
  expect(results).toEqual([...Array(50).fill(true), false, false]);
  await system.logged(/Dropped com.test.a\/50: its app has 50 notifications/);
  expect([await post(a, 0), await post(b, 0)]).toEqual([true, true]);
  await a.cancel(0);
  expect(await post(a, 50)).toBe(true);
  expect(showing(system)).toHaveLength(51);
});

test('F14: fast updates are merged, the list is always current, and the last one shows', async () => {
  const builder = titled('Copy');
  await Promise.all(Array.from({ length: 500 }, (_, done) => a.notify(1, builder.setProgress(1000, done).build())));
  expect(shown(system, `${A}/1`).progress.value).toBe(499);
  await system.event('notification-posted', ({ notification }) => notification.progress.value === 499);
  expect(eventsOf(`${A}/1`).length).toBeLessThan(100);
});

test('F15: a channel is optional; one that exists sets the priority, and takes its notifications with it', async () => {
  await a.createNotificationChannel(new NotificationChannel('news', 'News', NotificationManager.IMPORTANCE_LOW));
  await a.notify(1, new Notification.Builder(context, 'news').setPriority(2).build());
  await a.notify(2, new Notification.Builder(context, 'unknown').build());
  await b.notify(1, new Notification.Builder(context, 'news').build());
  expect(shown(system, `${A}/1`)).toMatchObject({ channel: 'News', priority: -1, icon: null });
  expect(shown(system, `${B}/1`)).toMatchObject({ channel: 'news', priority: 0 });
  await a.deleteNotificationChannel('news');
  expect(showing(system)).toEqual([`${A}/2`, `${B}/1`]);

  const create = (id) => b.createNotificationChannel(new NotificationChannel(`c${id}`, 'C', 3));
  await Promise.all(Array.from({ length: 100 }, (_, id) => create(id)));
  await expect(create(100)).rejects.toThrow('An app may have 100 notification channels');
  await create(0);
});

test('an app reads back its own channels, and no other', async () => {
  const mail = new NotificationChannel('mail', 'Mail', NotificationManager.IMPORTANCE_HIGH);
  mail.setDescription('New messages');
  await a.createNotificationChannels([mail, new NotificationChannel('sync', 'Sync', 1)]);
  const fields = (it) => [it.getId(), it.getName(), it.getImportance(), it.getDescription()];
  expect((await a.getNotificationChannels()).map(fields)).toEqual([
    ['mail', 'Mail', 4, 'New messages'],
    ['sync', 'Sync', 1, null],
  ]);
  expect((await a.getNotificationChannel('sync')).getName()).toBe('Sync');
  expect(await b.getNotificationChannel('mail')).toBe(null);
  await expect(a.createNotificationChannels(mail)).rejects.toThrow('must be an array');
  for (const id of ['mail', 'sync']) await a.deleteNotificationChannel(id);
  expect(await a.getNotificationChannels()).toEqual([]);
});

test('an InboxStyle that is given a builder builds its notification', async () => {
  await a.notify(1, new Notification.InboxStyle(titled('Mail').setOngoing(true)).addLine('one').build());
  await a.notify(2, titled('Plain').setChannelId('news').build());
  expect(shown(system, `${A}/1`)).toMatchObject({ title: 'Mail', inbox: { lines: ['one'] } });
  const active = await a.getActiveNotifications();
  expect(active.map((it) => [it.isOngoing(), it.isClearable(), it.getNotification().getChannelId()])).toEqual([
    [true, false, null],
    [false, true, 'news'],
  ]);
  expect(() => new Notification.InboxStyle().build()).toThrow('must be a Notification.Builder');
  expect(() => new Notification.InboxStyle(context)).toThrow('must be a Notification.Builder');
});

describe('tapping and dismissing', () => {
  test("F16: a tap opens the activity after its poster's death, and removes an auto-cancel notification", async () => {
    await context.startService(intentFor(A, 'Poster'));
    await system.event('service-callback', ({ callback }) => callback === 'onStartCommand');
    await system.kill(A);
    expect(await control.tap(`${A}/7`)).toBe(true);
    expect(await system.trace.next()).toBe('opened a.txt');
    expect((await system.event('notification-removed')).reason).toBe('tapped');
    await expect(control.tap(`${A}/7`)).rejects.toThrow(NoSuchElementException);
  });

  test('a tap leaves other notifications, a dismissal sends the delete intent, and a cancel does not', async () => {
    const tap = await toPrivate('tapped');
    await a.notify(
      1,
      titled('x')
        .setDeleteIntent(await toPrivate('cancelled'))
        .build(),
    );
    await a.notify(
      2,
      titled('x')
        .setContentIntent(tap)
        .setDeleteIntent(await toPrivate('dismissed'))
        .build(),
    );
    expect(await control.tap(`${A}/1`)).toBe(false);
    await a.cancel(1);
    await control.tap(`${A}/2`);
    await tap.cancel();
    expect(await control.tap(`${A}/2`)).toBe(false);
    await control.dismiss(`${A}/2`);
    expect(await system.trace.take(2)).toEqual(['tapped', 'dismissed']);
    expect(showing(system)).toEqual([]);
  });

  test('an ongoing notification cannot be dismissed', async () => {
    await a.notify(1, titled('x').setOngoing(true).build());
    await a.notify(2, Object.assign(new Notification(), { flags: Notification.FLAG_NO_CLEAR }));
    await a.notify(3, titled('x').build());
    await expect(control.dismiss(`${A}/1`)).rejects.toThrow(IllegalStateException);
    expect(await control.dismissAll()).toBe(1);
    expect(showing(system)).toEqual([`${A}/1`, `${A}/2`]);

    await (await managerOf(system)).notify(1, titled('x').setOngoing(true).build());
    await expect(control.dismiss('@outside/1')).rejects.toThrow('cancel it from an outside program');
    await (await managerOf(system)).cancel(1);
    expect(shown(system, '@outside/1')).toBeUndefined();
  });

  test("F16: force-stop clears the app's notifications, those still on their way too", async () => {
    await b.notify(1, titled('x').build());
    const stopped = new Promise((resolve) =>
      system.server.once('notification-posted', () => resolve(system.server.forceStop(A))),
    );
    await context.startService(intentFor(A, 'Flood'));
    await stopped;
    expect(showing(system)).toEqual([`${B}/1`]);
    expect((await system.event('notification-removed')).reason).toBe('force-stop');
  });
});

describe('bad input', () => {
  test('no text leaves the daemon with a control character, or at any length', async () => {
    const bad = 'a\x1b[2J\x9b\x07\r\nb\u202ec';
    const style = new Notification.InboxStyle().setBigContentTitle(bad).setSummaryText(bad);
    for (let line = 0; line < 60; line++) style.addLine(bad);
    const builder = new Notification.Builder(context, bad).setContentTitle(bad).setSubText(bad).setTicker(bad);
    const notification = builder.setSmallIcon(bad).setStyle(style).build();
    await a.notify(1, Object.assign(notification, { text: 'x'.repeat(100_000) }));
    const safe = 'a\ufffd[2J\ufffd\ufffd bc';
    expect(shown(system, `${A}/1`)).toMatchObject({
      ...Object.fromEntries(['title', 'subText', 'ticker', 'icon', 'channel'].map((field) => [field, safe])),
      text: `${'x'.repeat(1023)}…`,
      inbox: { title: safe, summary: safe, lines: Array(50).fill(safe) },
    });
    await expect(a.notify(bad, 1, notification)).rejects.toThrow('a tag may not hold control characters');
  });

  test('an app cannot pass its notification off as that of a foreground service', async () => {
    await a.notify(1, Object.assign(new Notification(), { flags: Notification.FLAG_FOREGROUND_SERVICE }));
    expect(shown(system, `${A}/1`)).toMatchObject({ foreground: false, dismissible: true });
    expect((await a.getActiveNotifications())[0].getNotification().flags).toBe(0);
  });

  test.each([
    [() => titled(5), 'The title must be a string or null'],
    [() => titled('x').setPriority(3), 'PRIORITY_MAX (2)'],
    [() => titled('x').setProgress(10, Number.NaN), 'The progress must be a finite number'],
    [() => titled('x').setWhen(new Date('never')), 'The time must be a Date'],
    [() => titled('x').setContentIntent(Promise.resolve()), 'await the call that makes it'],
    [() => titled('x').setStyle({}), 'Notification.InboxStyle'],
    [() => new NotificationChannel('c', 'C', 9), 'The importance must be'],
    [() => a.notify(1, titled('x')), "the result of the Builder's build()"],
    [() => a.notify(1.5, new Notification()), 'The id must be a 32-bit integer'],
    [() => a.notify('t'.repeat(257), 1, new Notification()), 'at most 256 characters'],
    [() => a.notify(1, Object.assign(new Notification(), { priority: 9 })), 'The priority must be'],
    [() => a.cancel(), 'The id must be'],
  ])('a mistake is named: %#', async (mistake, message) => {
    await expect(async () => mistake()).rejects.toThrow(message);
    expect(showing(system)).toEqual([]);
  });

  test('a content intent that the daemon did not make is refused', async () => {
    const parcel = Parcel.obtain();
    parcel.writeStrongBinder(new Binder());
    parcel.setDataPosition(0);
    const notification = titled('x').setContentIntent(PendingIntent.CREATOR.createFromParcel(parcel)).build();
    await expect(a.notify(1, notification)).rejects.toThrow('PendingIntents that this system_server made');
  });

  test('a parcel with an overlong text is refused', () => {
    const parcel = Parcel.obtain();
    parcel.writeString('x'.repeat(1025));
    parcel.setDataPosition(0);
    expect(() => Notification.CREATOR.createFromParcel(parcel)).toThrow(BadParcelableException);
  });

  test('an isolated process may not post', async () => {
    await context.startService(intentFor(A, 'Loner'));
    expect(await system.trace.next()).toBe('SecurityException');
  });
});
