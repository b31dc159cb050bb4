import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Notification } from 'nodebinder';
import { startConsole } from 'nodebinder/server';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openSystem, ROOT } from '../support/system.js';
import { CHROMIUM, launchBrowser, watchFor } from './browser.js';

const SERVICES = 'com.example.androidservices';
const REMOTE_PROCESS = `${SERVICES}:remote`;
const PATIENT = { timeout: 30_000 };

if (!CHROMIUM) console.warn('Skipping the tests of the console’s page: install chromium, or set CHROMIUM_PATH.');

describe.skipIf(!CHROMIUM)('the console in Chromium', () => {
  let system;
  let browser;
  let page;
  let url;
  const problems = [];

  const device = () => page.getByRole('region', { name: 'Device' });
  const button = (name) => page.getByRole('button', { name, exact: true });
  const box = (name) => page.getByRole('article', { name, exact: true });
  const arrow = (title) => page.locator('.arrows g', { hasText: title });
  const statusBar = () => page.getByRole('button', { name: /^Notifications: / });
  const onScreen = (text) => device().getByText(text).first().waitFor();
  const atScreen = (name) => device().getByRole('heading', { name, exact: true }).waitFor();
  const inHistory = (text) => page.getByRole('log').getByText(text).first().waitFor();

  async function press(...names) {
    for (const name of names) await button(name).click();
  }

  beforeAll(async () => {
    const apps = ['android-services', 'remote-application'].map((name) => join(ROOT, 'apps', name));
    [system, browser] = await Promise.all([openSystem({ apps }), launchBrowser()]);
    ({ url } = await startConsole(system.server));
    page = await browser.newPage();
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => new URL(request.url()).host === new URL(url).host || problems.push(request.url()));
    await page.goto(url);
  });

  afterEach(async () => {
    while (system.server.activities.list().length > 0 && (await system.server.activities.back()));
    expect(problems.splice(0)).toEqual([]);
  });

  afterAll(async () => {
    await browser?.close();
    await system?.close();
  });

  test('Started Service greets as chosen, and leaving stops the service', async () => {
    const greeted = await watchFor(page, '.toast', 'Good evening!');
    await press('Android Services', 'Started Service');
    await page.getByLabel('Evening').check();
    await press('Start the service');
    await greeted();
    await box(SERVICES).getByRole('listitem').filter({ hasText: 'StartedServicestarted' }).waitFor();
    expect(await box(SERVICES).innerText()).toMatch(
      new RegExp(`pid ${await system.pidOf(SERVICES)}\\s+[1-9]\\d* MiB\\s+foreground`),
    );
    await press('Back');
    await inHistory('StartedService.onDestroy()');
    await atScreen('Android Services');
  });

  test('Local Bound Service adds two numbers and names bad ones, from the keyboard alone', async () => {
    const { keyboard } = page;
    await button('Android Services').press('Enter');
    await button('Local Bound Service').waitFor();
    for (const key of ['Tab', 'Tab', 'Enter']) await keyboard.press(key);
    await page.getByRole('button', { name: 'Add', disabled: false }).waitFor();
    for (const text of ['1234.5', 'two']) {
      await keyboard.press('Tab');
      await keyboard.type(text);
    }
    for (const key of ['Tab', 'Enter']) await keyboard.press(key);
    await onScreen('Enter two numbers');

    await page.getByLabel('Second number').fill('2');
    await button('Add').press('Space');
    await onScreen('1234.5 + 2 = 1236.5');
    await arrow('androidservices is bound to LocalBoundService').waitFor();
  });

  test('Remote Bound Service binds on entering and unbinds on leaving, and Home keeps the screen', async () => {
    const binding = arrow('androidservices is bound to RemoteBoundService');
    await press('Android Services', 'Remote Bound Service', 'Send a message');
    await binding.waitFor();
    await onScreen(new RegExp(`Hello, Android Services .* from pid ${await system.pidOf(REMOTE_PROCESS)}`));
    await press('Home');
    await binding.waitFor({ state: 'detached' });
    await press('Android Services');
    await atScreen('Remote Bound Service');
    await binding.waitFor();
  });

  test('Notification shows progress and then an inbox, whose tap opens an activity that schedules a job', async () => {
    const progressed = await watchFor(page, '.drawer progress');
    const deleted = await watchFor(page, '.toast', 'The copy is deleted');
    await press('Android Services', 'Notification');
    await statusBar().click();
    await system.server.screen.press('Copy the file');
    await progressed();
    await page.locator('.drawer li', { hasText: 'AndroidManifest.xml' }).waitFor();
    await press('Copy finished');

    const copy = (await device().getByText('The file is at').innerText()).replace('The file is at ', '');
    expect(readFileSync(copy)).toEqual(readFileSync(join(ROOT, 'apps/android-services/AndroidManifest.xml')));
    await button('Notifications: 0').waitFor();
    await press('Schedule its deletion');
    await deleted();
    expect(existsSync(copy)).toBe(false);
    await press('Back');
    await atScreen('Android Services');
  });

  test('the foreground service is under Ongoing, cannot be dismissed, and goes with its switch', async () => {
    const ongoing = page.getByRole('region', { name: 'Ongoing' });
    await press('Android Services');
    await page.getByLabel('On', { exact: true }).click();
    await box(`${SERVICES}:foreground`).getByText('perceptible').waitFor();
    await statusBar().click();
    await ongoing.getByText('Foreground service').waitFor();
    expect(await ongoing.getByRole('button').count()).toBe(0);

    await page.keyboard.press('Escape');
    await press('Back', 'Android Services');
    await page.getByRole('radio', { name: 'On', checked: true }).waitFor();
    await page.getByLabel('Off').click();
    await button('Notifications: 0').waitFor();
  });

  test('Remote Application calls the AIDL service, and shows why two binds are refused', async () => {
    await press('Remote Application', 'Count primes through AIDL');
    await onScreen('9592 primes');
    await press('Bind by action alone');
    await onScreen('IllegalArgumentException');
    await press('Bind to a private service');
    await onScreen('SecurityException');

    await page.getByLabel('Topic').selectOption('Refusals');
    await expect.poll(() => page.locator('.history li').count(), PATIENT).toBe(2);
    await page.getByLabel('Filter').fill('not exported');
    await expect.poll(() => page.locator('.history li').count(), PATIENT).toBe(1);
    await page.getByLabel('Filter').fill('');
    await page.getByLabel('Topic').selectOption('All events');
  });

  test('after Kill the client is disconnected, and then connected to a new process', async () => {
    await press('Remote Application', 'Bind', 'Send a message');
    const pid = await system.pidOf(REMOTE_PROCESS);
    await onScreen(`from pid ${pid}`);

    await press(`Kill ${REMOTE_PROCESS}`);
    await inHistory(`Process ${pid} ended: killed by SIGKILL`);
    await inHistory('Disconnected from RemoteBoundService');
    await system.event('screen-changed', ({ screen }) => screen?.views[0]?.text?.startsWith('Disconnected'));
    await arrow('remoteapplication is bound to RemoteBoundService').waitFor();
    await expect.poll(() => system.server.screen.read().views[0].text, PATIENT).toBe('Connected');
    await press('Send a message');
    expect(await system.pidOf(REMOTE_PROCESS)).not.toBe(pid);
    await onScreen(`from pid ${await system.pidOf(REMOTE_PROCESS)}`);
  });

  test('low memory kills a process, and a force-stop ends the bindings to an app', async () => {
    await press('Remote Application', 'Bind');
    await onScreen('Connected');
    await press('Simulate low memory');
    await inHistory('killed to free memory');
    await page.getByLabel('App to force-stop').selectOption(SERVICES);
    await press('Force-stop');
    await onScreen('Not bound');
    await box(REMOTE_PROCESS).waitFor({ state: 'detached' });
  });

  test('the drawer orders by priority, shows counts, dismisses, and keeps markup as text', async () => {
    const markup = '<script>document.title = "run"</script><img src="x">';
    const context = await system.connect();
    const post = (id, build) =>
      context.getSystemService('notification').notify(id, build(new Notification.Builder(context)).build());
    const titles = () => page.locator('.drawer h3').allTextContents();
    await post(1, (it) => it.setContentTitle(markup).setContentText(markup).setPriority(Notification.PRIORITY_MAX));
    await post(2, (it) => it.setContentTitle('Low').setPriority(Notification.PRIORITY_LOW));
    await post(3, (it) => it.setContentTitle('Mail').setNumber(7));
    await press('Notifications: 3');
    await button('Dismiss Mail').waitFor();
    expect(await titles()).toEqual([markup, 'Mail7', 'Low']);

    await page.getByLabel('Log', { exact: true }).check();
    await inHistory(markup);
    expect(await page.locator('body script, body img').count()).toBe(0);
    expect(await page.title()).toBe('nodebinder console');

    await press('Dismiss Mail');
    await button('Notifications: 2').waitFor();
    expect(await titles()).toEqual([markup, 'Low']);
    await press('Clear all');
    await onScreen('No notifications');
    await press('Back');
  });

  test('a visit without the token is refused, and so is another site’s page that has it', async () => {
    const other = await browser.newPage();
    const site = createServer((_, response) => response.end('Another site'));
    onTestFinished(() => other.close().then(() => site.close()));
    expect((await other.goto(new URL(url).origin)).status()).toBe(403);

    const opens = (address) =>
      new Promise((resolve) => {
        Object.assign(new WebSocket(address), { onopen: () => resolve(true), onerror: () => resolve(false) });
      });
    await once(site.listen(0, '127.0.0.1'), 'listening');
    await other.goto(`http://127.0.0.1:${site.address().port}`);
    expect(await other.evaluate(opens, url.replace('http', 'ws'))).toBe(false);
    await other.goto(url);
    expect(await other.evaluate(opens, url.replace('http', 'ws'))).toBe(true);
  });

  test.each([1400, 380])('30 processes fit %i pixels, no arrow crosses a box, and Find narrows them', async (width) => {
    const crowded = await browser.newPage({ viewport: { width, height: 800 } });
    onTestFinished(() => crowded.close());
    const update = { state: crowd(30), timeline: [], log: [], toasts: [], results: [] };
    await crowded.routeWebSocket(/token/, (socket) => socket.send(JSON.stringify(update)));
    await crowded.goto(url);
    await crowded.locator('.arrows g').nth(29).waitFor();

    const faults = await crowded.evaluate(() => {
      const origin = document.querySelector('.arrows').getBoundingClientRect();
      const boxes = [...document.querySelectorAll('.box')].map((each) => each.getBoundingClientRect());
      const crosses = (line) =>
        Array.from({ length: 100 }, (_, step) => line.getPointAtLength((line.getTotalLength() * step) / 100))
          .map(({ x, y }) => [x + origin.left, y + origin.top])
          .some(([x, y]) => boxes.some((it) => x > it.left + 1 && x < it.right - 1 && y > it.top && y < it.bottom));
      const crossing = [...document.querySelectorAll('.arrows .line')].filter(crosses).length;
      return { boxes: boxes.length, crossing, overflow: document.documentElement.scrollWidth - innerWidth };
    });
    expect(faults).toEqual({ boxes: 30, crossing: 0, overflow: 0 });

    await crowded.getByLabel('Find a process').fill('Worker11');
    const titles = () => crowded.locator('.box h3').allTextContents();
    await expect.poll(titles, PATIENT).toEqual(['crowd:worker11', 'crowd:worker17', 'crowd:worker23']);
  });

  test('the page says when the daemon is gone', async () => {
    await system.server.close();
    await page.getByRole('alert').getByText('The daemon is gone').waitFor();
  });
});

/** A state in which each process has a service that another binds. */
function crowd(size) {
  const processes = Array.from({ length: size }, (_, index) => ({
    name: `com.example.crowd:worker${index}`,
    packageName: 'com.example.crowd',
    pid: 1000 + index,
    rank: 'service',
    residentBytes: 50e6,
  }));
  const services = processes.map(({ name, pid }, index) => ({
    component: `com.example.crowd/com.example.crowd.AServiceWithAVeryLongName${index}`,
    processName: name,
    pid,
    state: 'running',
    clients: [processes[(index * 7) % size]],
  }));
  return { apps: [], processes, services, activities: [], notifications: [], screen: null };
}
