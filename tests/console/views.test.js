import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Activity } from 'nodebinder';
import { Button, EditText, RadioGroup, setContentView, TextView } from 'nodebinder/view';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { pass, startTimedSystem } from '../support/clock.js';
import { intentFor, openSystem, ROOT, writeApp } from '../support/system.js';

const PACKAGE = 'com.example.form';
const LAUNCHER = [{ actions: ['android.intent.action.MAIN'], categories: ['android.intent.category.LAUNCHER'] }];
const FORM = {
  package: PACKAGE,
  activities: [{ name: '.Form', exported: true, intentFilters: LAUNCHER }, 'Blank'],
  source: `
    import { Button, EditText, RadioGroup, setContentView, TextView } from 'nodebinder/view';
    export class Blank extends Activity {}
    export class Form extends Activity {
      onCreate() {
        const result = new TextView('\\x1b[2Jnothing\\nyet');
        const name = new EditText('Name');
        const size = new RadioGroup('Size', ['S', 'L'], (option) => result.setText(result.getText() + option));
        const later = () => new Promise((resolve) => setImmediate(resolve));
        const once = new Button('Once', () => (once.setEnabled(false), result.setText(result.getText() + '!')));
        setContentView(this, 'Form', [
          result, name, size, once,
          new Button('Order', async () => (await later(), result.setText(name.getText() + ' ' + size.getChecked()))),
          new Button('Count', async () => {
            for (let i = 1; i <= 1000; i++) result.setText(await String(i));
          }),
          new Button('Next', () => this.startActivity(new Intent(this, Blank))),
          new Button('Replace', () => setContentView(this, 'Twins', [new Button('Twin', later), new Button('Twin', later)])),
          new Button('Leave', async () => (await this.finish(), await later(), trace('handler returns'))),
          new Button('Throw', () => { throw new Error('Out of paper'); }),
          new Button('Hang', () => new Promise(() => trace('hanging'))),
        ]);
      }
      onPause() { if (this.isFinishing()) trace('onPause'); }
    }`,
};

let system;
let screen;
const result = () => screen.read().views[0].text;
const openForm = () => system.server.activities.launch(PACKAGE);

beforeAll(async () => {
  system = await openSystem({ apps: [FORM] });
  screen = system.server.screen;
});
afterEach(async () => {
  while (await system.server.activities.back());
  expect((await system.server.dump()).tables.screens).toBe(0);
});
afterAll(() => system.close());

test('the screen is the top activity’s views, as text that is safe to print', async () => {
  expect(screen.read()).toBeNull();
  await openForm();
  expect(screen.read()).toMatchObject({ component: `${PACKAGE}/${PACKAGE}.Form`, title: 'Form' });
  expect(screen.read().views.slice(0, 4)).toMatchObject([
    { type: 'text', text: '\ufffd[2Jnothing yet' },
    { type: 'input', label: 'Name', text: '' },
    { type: 'radio-group', label: 'Size', options: ['S', 'L'], checked: 'S' },
    { type: 'button', label: 'Once', enabled: true },
  ]);
});

test('inputs arrive in order, and a press resolves when its async handler has changed the screen', async () => {
  await openForm();
  await Promise.all([screen.type('Name', 'Tea'), screen.choose('Size', 'L'), screen.press('Order')]);
  expect(result()).toBe('Tea L');
  await screen.choose('Size', 'L');
  expect(result()).toBe('Tea L');
});

test('a press that starts an activity resolves with that on top, and Back finds the screen as it was', async () => {
  await openForm();
  await screen.type('Name', 'Tea');
  await screen.press('Next');
  expect(screen.read()).toMatchObject({ component: `${PACKAGE}/${PACKAGE}.Blank`, title: null, views: [] });
  await system.server.activities.back();
  expect(screen.read().views[1].text).toBe('Tea');
});

test('the views show only once the activity has resumed', async () => {
  const shown = system.server.waitFor('screen-changed', (event) => event.screen?.views.length > 0);
  const resumed = shown.then(() => system.server.activities.top().state);
  await openForm();
  expect(await resumed).toBe('resumed');
});

test('fast changes are merged, and the last one shows', async () => {
  await openForm();
  let changes = 0;
  const count = () => changes++;
  system.server.on('screen-changed', count);
  await screen.press('Count');
  system.server.off('screen-changed', count);
  expect(result()).toBe('1000');
  expect(changes).toBeGreaterThan(0);
  expect(changes).toBeLessThan(20);
});

test('a button that disables itself takes one press of a double click, and refuses later ones', async () => {
  await openForm();
  await Promise.all([screen.press('Once'), screen.press('Once')]);
  expect(result()).toMatch(/yet!$/);
  await expect(screen.press('Once')).rejects.toThrow('The button "Once" is disabled.');
});

test('a handler takes turns with the lifecycle callbacks', async () => {
  await openForm();
  await screen.press('Leave');
  const traces = system.log.filter(({ tag }) => tag === 'trace').map(({ msg }) => msg);
  expect(traces.slice(-2)).toEqual(['handler returns', 'onPause']);
});

test('input that fits no view is refused, with what there is', async () => {
  await expect(screen.press('Order')).rejects.toThrow('No activity is showing');
  await openForm();
  await expect(screen.type('Nome', 'x')).rejects.toThrow('shows no input "Nome". It has "Name".');
  await expect(screen.type('Name', 5)).rejects.toThrow('must be a string');
  await expect(screen.choose('Size', 'XL')).rejects.toThrow('It has "S", "L".');

  const { id } = screen.read().views[3];
  await screen.press('Replace');
  await expect(screen.press(id)).rejects.toMatchObject({ name: 'NoSuchElementException' });
  await expect(screen.press('Twin')).rejects.toThrow("Give the view's id");
  await screen.press(screen.read().views[1].id);
});

test('a handler that throws crashes its process, and the press rejects', async () => {
  await openForm();
  await expect(screen.press('Throw')).rejects.toMatchObject({ name: 'DeadObjectException' });
  expect((await system.event('activity-lost')).death.message).toContain('Out of paper');
});

test('a handler that never returns is an ANR', async () => {
  const own = await startTimedSystem({ apps: [FORM], anrMs: 3000 });
  await own.server.activities.launch(PACKAGE);
  const press = expect(own.server.screen.press('Hang')).rejects.toMatchObject({ name: 'DeadObjectException' });
  await own.logged(/^hanging/);
  await pass(3000);
  await press;
  expect((await own.event('anr')).message).toContain('Input to "Hang"');
});

test.each([
  [() => new TextView(5), 'The text must be a string, not 5.'],
  [() => new EditText(), 'The label must be a string'],
  [() => new Button('OK'), 'onClick must be a function'],
  [() => new RadioGroup('Size', []), '1 to 20 different strings'],
  [() => new RadioGroup('Size', ['S', 'S']), '1 to 20 different strings'],
  [() => new RadioGroup('Size', ['S']).check('L'), 'must be one of S'],
  [() => setContentView({}, 'Title', []), 'must be an Activity'],
  [() => setContentView(new Activity(), 'Title', ['text']), 'A view must be a TextView'],
  [() => setContentView(new Activity(), 'Title', Array(101).fill(new TextView())), 'at most 100'],
])('a bad argument is named: %#', (make, message) => {
  expect(make).toThrow(message);
});

test.each([
  ['index.js', 'no nodebinder', {}],
  ['index.ts', 'no nodebinder', {}],
  ['index.js', 'another nodebinder', { 'node_modules/other/index.js': 'throw new Error("The wrong copy")' }],
])('%s with %s gets the host’s views', async (main, _, other) => {
  const source = `
    import { Activity } from 'nodebinder';
    import { setContentView } from 'nodebinder/view';
    export class Main extends Activity { onCreate() { setContentView(this, 'Shared', []); } }`;
  const files = { 'package.json': { type: 'module', main }, [main]: source, ...other };
  const { dir, remove } = writeApp({ package: 'com.example.bare', activities: ['Main'], files });
  onTestFinished(remove);
  rmSync(join(dir, 'node_modules/nodebinder'));
  if (Object.keys(other).length > 0) renameSync(join(dir, 'node_modules/other'), join(dir, 'node_modules/nodebinder'));

  await system.server.install(dir);
  const shown = system.server.waitFor('screen-changed', (event) => event.screen?.title === 'Shared');
  await (await system.connect()).startActivity(intentFor('com.example.bare', 'Main'));
  await shown;
  await system.server.uninstall('com.example.bare');
});

test('an app that does not import the views loads none of their code', () => {
  const loaded = new Set(['host.js', 'index.js']);
  const read = (file) => readFileSync(join(ROOT, 'dist', file), 'utf8');
  for (const file of loaded) for (const [, name] of read(file).matchAll(/^import .*"\.\/(.+)";$/gm)) loaded.add(name);
  expect(loaded.size).toBeGreaterThan(2);
  expect([...loaded].filter((file) => /IViewManager|RadioGroup/.test(read(file)))).toEqual([]);
});
