import {
  ActivityNotFoundException,
  ComponentName,
  Context,
  Intent,
  Notification,
  PendingIntent,
  SecurityException,
  TaskStackBuilder,
} from 'nodebinder';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { pass, startTimedSystem } from '../support/clock.js';
import { intentFor, openSystem } from '../support/system.js';

const { FLAG_ACTIVITY_CLEAR_TASK, FLAG_ACTIVITY_CLEAR_TOP, FLAG_ACTIVITY_NEW_TASK, FLAG_ACTIVITY_SINGLE_TOP } = Intent;

/** An activity does, in each callback, what the extra of that name says: finish, up, crash, hang, or start an intent. */
const SCRIPTED = `
  class Scripted extends Activity {
    async step(callback) {
      const order = this.getIntent().getExtra(callback);
      if (order !== null && !this.getIntent().hasExtra('always')) this.getIntent().removeExtra(callback);
      if (order === 'finish') await this.finish();
      if (order === 'up') trace([(await this.getParentActivityIntent())?.getComponent().getShortClassName(), await this.navigateUp()].join());
      if (order === 'crash') throw new Error('scripted crash');
      if (order === 'hang') await new Promise(() => trace('hanging'));
      if (order === 'bind') await this.bind(new Intent().setClassName('com.test.other', '.Helper'), IRpc);
      if (order === 'tell') trace('finishing ' + this.isFinishing());
      if (order instanceof Intent) await this.startActivity(order).catch((error) => trace(error.message));
    }
    onCreate(saved) {
      if (saved !== null) trace('restored ' + saved.getInt('pid') + ' ' + this.getIntent().getExtra('note'));
      return this.step('onCreate');
    }
    onStart() { return this.step('onStart'); }
    onNewIntent(intent) { this.setIntent(intent); trace('new ' + intent.getExtra('note')); }
    onResume() { return this.step('onResume'); }
    onPause() { return this.step('onPause'); }
    onSaveInstanceState(state) { state.putInt('pid', process.pid); }
  }`;
const classes = (...names) => SCRIPTED + names.map((name) => `export class ${name} extends Scripted {}`).join('\n');
const launcher = [{ actions: [Intent.ACTION_MAIN], categories: [Intent.CATEGORY_LAUNCHER] }];

const mail = {
  package: 'com.test.mail',
  usesPermissions: ['android.permission.POST_NOTIFICATIONS'],
  activities: [
    { name: '.Main', exported: true, intentFilters: launcher },
    { name: '.List', parentActivityName: '.Main' },
    { name: '.Detail', exported: true, parentActivityName: '.List' },
    { name: '.Missing' },
  ],
  source: classes('Main', 'List', 'Detail'),
};
const other = {
  package: 'com.test.other',
  activities: ['Viewer'],
  services: [{ name: '.Helper', exported: true, process: ':helper' }],
  source: `${classes('Viewer')} export class Helper extends Service { onBind() { return expose({}); } }`,
};

let system;
let activities;
let context;
const callbacks = [];
const short = (component) => component.slice(component.lastIndexOf('.') + 1);
const to = (name, extras = {}) => intentFor(name === 'Viewer' ? other.package : mail.package, name).putExtras(extras);
const stack = () => activities.list().map(({ component }) => short(component));
const returned = (name, callback) =>
  system.event('activity-callback', (event) => short(event.component) === name && event.callback === callback);

/** Waits for the callbacks to end, by pressing a button that leaves the top activity as it is, and takes them. */
async function settle() {
  const { task } = activities.top() ?? {};
  await (task === undefined ? activities.home() : activities.launch(task));
  return callbacks.splice(0).join(' ');
}

async function open(...intents) {
  for (const intent of intents) {
    await context.startActivity(intent);
    await settle();
  }
  system.events.items.length = 0;
}

beforeAll(async () => {
  system = await openSystem({ apps: [mail, other] });
  activities = system.server.activities;
  context = await system.connect(mail.package);
  system.server.on('activity-callback', ({ component, callback }) => callbacks.push(`${short(component)}.${callback}`));
});
afterEach(async () => {
  for (const task of new Set(activities.list().map((each) => each.task))) {
    await activities.launch(task);
    while (await activities.back());
  }
  callbacks.length = 0;
  system.events.items.length = 0;
  expect(system.trace.items.splice(0)).toEqual([]);
});
afterAll(() => system.close());

test("the callbacks of two activities come in Android's order, across processes, there and back", async () => {
  await open(to('Main'));
  await context.startActivity(to('Viewer'));
  await returned('Main', 'onStop');
  expect(callbacks.splice(0).join(' ')).toBe('Main.onPause Viewer.onCreate Viewer.onStart Viewer.onResume Main.onStop');
  expect(await activities.back()).toBe(true);
  expect(await settle()).toBe(
    'Viewer.onPause Main.onRestart Main.onStart Main.onResume Viewer.onStop Viewer.onDestroy',
  );
  expect(await activities.back()).toBe(true);
  expect(await settle()).toBe('Main.onPause Main.onStop Main.onDestroy');
  expect(await activities.back()).toBe(false);
});

test.each([
  ['onCreate', 'Main.onCreate Main.onDestroy'],
  ['onStart', 'Main.onCreate Main.onStart Main.onStop Main.onDestroy'],
  ['onResume', 'Main.onCreate Main.onStart Main.onResume Main.onPause Main.onStop Main.onDestroy'],
])('finish in %s undoes only what has been done', async (callback, expected) => {
  await context.startActivity(to('Main', { [callback]: 'finish' }));
  await returned('Main', 'onDestroy');
  expect(await settle()).toBe(expected);
  expect(stack()).toEqual([]);
});

test('isFinishing tells Back from being covered', async () => {
  await open(to('Main', { onPause: 'tell' }), to('List', { onPause: 'tell' }));
  await activities.back();
  expect(await system.trace.take(2)).toEqual(['finishing false', 'finishing true']);
});

test('the launcher lists apps, starts one, and after Home returns to where it was left', async () => {
  expect(activities.launchable()).toEqual([
    { packageName: mail.package, component: 'com.test.mail/com.test.mail.Main' },
  ]);
  await activities.launch(mail.package);
  expect(activities.top()).toMatchObject({ state: 'resumed', pid: await system.pidOf(mail.package) });
  await open(to('List'));
  await activities.home();
  expect([activities.top(), await activities.back(), await settle()]).toEqual([
    null,
    false,
    'List.onPause List.onStop',
  ]);
  await activities.launch(mail.package);
  expect(await settle()).toBe('List.onRestart List.onStart List.onResume');
  const changes = system.events.items.filter(({ type }) => type === 'activities-changed');
  expect(changes.map((event) => event.activities[1].state)).toEqual(['paused', 'stopped', 'launching', 'resumed']);
  expect((await system.server.dump()).activities).toEqual(changes.at(-1).activities);

  await expect(activities.launch(other.package)).rejects.toThrow('has no launcher activity');
  await expect(activities.launch('com.test.male')).rejects.toThrow('Did you mean');
});

test.each([
  ['without NEW_TASK joins the task of its caller', 0, mail.package],
  ['with NEW_TASK goes to its own', FLAG_ACTIVITY_NEW_TASK, other.package],
])("another app's activity %s", async (_, flags, task) => {
  await context.startActivity(to('Main', { onResume: to('Viewer').addFlags(flags) }));
  await returned('Main', 'onStop');
  expect(activities.top().task).toBe(task);
  await activities.back();
  expect(activities.top()).toMatchObject({ component: expect.stringMatching(/Main$/), state: 'resumed' });
});

test('SINGLE_TOP gives the top activity a new intent, and starts one that is not on top', async () => {
  await open(to('Main'));
  await context.startActivity(to('Main', { note: 1 }).addFlags(FLAG_ACTIVITY_SINGLE_TOP));
  expect(await settle()).toBe('Main.onPause Main.onNewIntent Main.onResume');
  expect(await system.trace.next()).toBe('new 1');
  await open(to('List'), to('Main').addFlags(FLAG_ACTIVITY_SINGLE_TOP));
  expect(stack()).toEqual(['Main', 'List', 'Main']);
});

test('CLEAR_TOP replaces the activity and what is above it; with SINGLE_TOP it keeps the instance', async () => {
  await open(to('Main'), to('List'), to('Detail'));
  const before = activities.list()[1].activityId;
  await open(to('List', { note: 2 }).addFlags(FLAG_ACTIVITY_CLEAR_TOP | FLAG_ACTIVITY_SINGLE_TOP));
  expect([stack(), activities.top().activityId, await system.trace.next()]).toEqual([
    ['Main', 'List'],
    before,
    'new 2',
  ]);
  await open(to('Detail'), to('List').addFlags(FLAG_ACTIVITY_CLEAR_TOP));
  expect(stack()).toEqual(['Main', 'List']);
  expect(activities.top().activityId).not.toBe(before);
});

test("CLEAR_TASK empties that app's task and no other", async () => {
  await open(
    to('Main'),
    to('List'),
    to('Viewer'),
    to('Detail').addFlags(FLAG_ACTIVITY_NEW_TASK | FLAG_ACTIVITY_CLEAR_TASK),
  );
  expect(stack()).toEqual(['Viewer', 'Detail']);
});

test('Up returns to a parent that lies below, and builds the line of parents where none does', async () => {
  await open(to('Main'), to('List'), to('Main'), to('Detail'));
  const list = activities.list()[1].activityId;
  expect(await activities.up()).toBe(true);
  expect([stack(), activities.top().activityId]).toEqual([['Main', 'List'], list]);
  await activities.up();
  expect([await activities.up(), stack()]).toEqual([false, ['Main']]);
  await activities.back();

  await context.startActivity(to('Viewer', { onResume: to('Detail', { onResume: 'up' }) }));
  expect(await system.trace.next()).toBe('.List,true');
  expect(stack()).toEqual(['Viewer', 'Main', 'List']);
});

test("P4: a TaskStackBuilder's PendingIntent opens its activity, and Back leads through the private parents to Home", async () => {
  await open(to('Main'), to('Viewer'));
  const pending = await TaskStackBuilder.create(context).addNextIntentWithParentStack(to('Detail')).getPendingIntent(0);
  expect(await pending.isActivity()).toBe(true);
  await pending.send(await system.connect(), 0);
  await returned('Detail', 'onResume');
  expect(
    activities
      .list()
      .map(({ state }) => state)
      .slice(1),
  ).toEqual(['not-running', 'not-running', 'resumed']);
  const visited = [];
  while (await activities.back()) visited.push(activities.top() && short(activities.top().component));
  expect([visited, stack()]).toEqual([['List', 'Main', null], ['Viewer']]);
});

test('tapping a notification opens its activity, after the poster has gone, and Back leads to the parent', async () => {
  const poster = await system.connect(mail.package);
  const pending = await TaskStackBuilder.create(poster).addNextIntentWithParentStack(to('Detail')).getPendingIntent(1);
  const notification = new Notification.Builder(poster).setContentTitle('Mail').setContentIntent(pending).build();
  await poster.getSystemService(Context.NOTIFICATION_SERVICE).notify(1, notification);
  await poster.close();
  globalThis.gc();
  expect(await system.server.notifications.tap(`${mail.package}/1`)).toBe(true);
  expect(await settle()).toBe('Detail.onCreate Detail.onStart Detail.onResume');
  await activities.back();
  expect(await settle()).toBe('Detail.onPause List.onCreate List.onStart List.onResume Detail.onStop Detail.onDestroy');
});

test('several activities start together or not at all', async () => {
  const outsider = await system.connect();
  const builder = TaskStackBuilder.create(outsider).addParentStack(new ComponentName(mail.package, '.Detail'));
  await expect(builder.startActivities()).rejects.toThrow(SecurityException);
  await expect(context.startActivities([to('Main'), to('Absent')])).rejects.toThrow(ActivityNotFoundException);
  await expect(TaskStackBuilder.create(context).getPendingIntent(0)).rejects.toThrow('has no intents');
  await (await PendingIntent.getActivities(outsider, 0, [to('Main'), to('List')])).send();
  await expect(context.startActivities(Array(1001).fill(to('Main')))).rejects.toThrow('may have 1000 activities');
  expect(stack()).toEqual([]);
});

test("M2, M5: the top activity's process ranks first, then what it binds; both fall when it stops", async () => {
  const ranks = async () => {
    const { processes } = await system.server.dump();
    return [mail.package, `${other.package}:helper`].map((name) => processes.find((each) => each.name === name).rank);
  };
  await open(to('Main', { onCreate: 'bind' }));
  expect(await ranks()).toEqual(['foreground', 'visible']);
  await activities.home();
  expect(await ranks()).toEqual(['cached', 'cached']);
});

test('a stopped activity whose process was killed is created again, with its intent and state, when Back reaches it', async () => {
  await open(to('Main', { note: 'kept' }));
  await context.startActivity(to('Viewer'));
  await returned('Main', 'onStop');
  const pid = await system.kill(mail.package);
  expect(activities.list()[0]).toMatchObject({ state: 'not-running', pid: null });
  expect(await system.pidOf(mail.package)).toBeUndefined();
  callbacks.length = 0;
  await activities.back();
  expect(await settle()).toBe('Viewer.onPause Main.onCreate Main.onStart Main.onResume Viewer.onStop Viewer.onDestroy');
  expect(await system.trace.next()).toBe(`restored ${pid} kept`);
});

test('a top activity that crashes is closed, and one that keeps starting it is refused after three', async () => {
  await context.startActivity(to('Main', { always: true, onResume: to('Viewer', { onCreate: 'crash' }) }));
  expect(await system.trace.next()).toMatch('Viewer has died 3 times');
  await settle();
  const losses = system.events.items.filter(({ type }) => type === 'activity-lost');
  expect(losses.map(({ death }) => death.message)).toEqual(Array(3).fill('Error: scripted crash'));
  expect(stack()).toEqual(['Main']);
});

test('an activity without a class is closed, and its process lives on', async () => {
  await open(to('Main'));
  const { pid } = activities.top();
  await context.startActivity(to('Missing'));
  expect((await system.event('activity-lost')).death.message).toMatch('does not export Missing');
  await settle();
  expect(activities.list()).toMatchObject([{ state: 'resumed', pid }]);
});

test('force-stop closes all the activities of the app, the stopped ones too', async () => {
  await open(to('Main'), to('List'));
  await system.server.forceStop(mail.package);
  expect([stack(), await settle(), await system.pidOf(mail.package)]).toEqual([[], '', undefined]);
});

test("an update closes the app's activities, and no others", async () => {
  await open(to('Main'), to('Viewer'));
  await system.server.install(system.appDirs[0]);
  expect(stack()).toEqual(['Viewer']);
});

test('M10: an activity that hangs in onPause is killed, the next one shows, and shutdown destroys it in order', async () => {
  const own = await startTimedSystem({ apps: [mail, other], anrMs: 1500 });
  const client = await own.connect();
  await client.startActivity(to('Main', { onPause: 'hang' }));
  await own.event('activity-callback', ({ callback }) => callback === 'onResume');
  await client.startActivity(to('Viewer'));
  await own.logged(/^hanging/);
  await pass(1500);
  expect((await own.event('anr')).message).toMatch('onPause took over 1500 ms');
  await own.event('activity-callback', ({ callback }) => callback === 'onResume');
  own.events.items.length = 0;
  await own.server.close();
  expect(own.events.items.flatMap(({ callback }) => callback ?? [])).toEqual(['onPause', 'onStop', 'onDestroy']);
  await expect(own.server.activities.back()).rejects.toThrow('shutting down');
});
