import { channel } from 'node:diagnostics_channel';
import { Binder, IllegalStateException } from 'nodebinder';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { expose, Inbox, IRpc, intentFor, openSystem } from '../support/system.js';
import { commandsFor } from './support.js';

const PACKAGE = 'com.test.traced';
const APP = {
  package: PACKAGE,
  services: ['Main'],
  source: `
    import { channel } from 'node:diagnostics_channel';
    export class Main extends Service {
      onBind() {
        return expose({
          isObserved: () => channel('nodebinder:call').hasSubscribers,
          fail: () => { throw new IllegalStateException('no\\x1b[2J'); },
          hang: () => new Promise(() => {}),
          callBack: (binder, ...args) => rpc(binder).run(...args),
          callCode: (binder, code) => binder.transact(code, Parcel.obtain()),
        });
      }
    }`,
};

let system;
let main;
const { watch } = commandsFor(() => system);

beforeAll(async () => {
  system = await openSystem({ apps: [APP] });
  main = (await (await system.connect()).bind(intentFor(PACKAGE, 'Main'), IRpc)).service;
});
afterAll(() => system?.close());

async function startTrace(...flags) {
  const trace = watch('trace', ...flags);
  await trace.noted(/^Tracing/);
  await vi.waitUntil(() => main.isObserved(), { timeout: 30_000 });
  return trace;
}

test('the diagnostics channel gets each call that this process serves', async () => {
  const events = new Inbox();
  const listener = (event) => events.push(event);
  channel('nodebinder:call').subscribe(listener);
  onTestFinished(() => channel('nodebinder:call').unsubscribe(listener));

  const error = new IllegalStateException('too far');
  const callback = expose({ run: (fails) => (fails ? Promise.reject(error) : 1) });
  expect(await main.callBack(callback, false)).toBe(1);
  await expect(main.callBack(callback, true)).rejects.toThrow('too far');
  expect(await main.callCode(new Binder('test.INone'), 9)).toBe(false);
  const caller = { packageName: PACKAGE, pid: await system.pidOf(PACKAGE), uid: 10000 };
  expect(events.items).toMatchObject([
    {
      caller,
      interface: 'Exposed',
      method: null,
      code: 1,
      oneway: false,
      outcome: 'ok',
      durationMs: expect.any(Number),
    },
    { outcome: 'threw', error },
    { interface: 'test.INone', code: 9, outcome: 'unknown' },
  ]);
});

test('trace shows failures and abandoned calls, and an app is observed only while it runs', async () => {
  expect(await main.isObserved()).toBe(false);
  const trace = await startTrace('--failed', '-n', 2);
  await main.fail().catch(() => {});
  await IRpc.Stub.asInterface(main.binder, { timeout: 20 })
    .hang()
    .catch(() => {});
  expect(await trace.ended).toBe(0);
  const route = `outside\\(${process.pid}\\) -> com.test.traced\\(\\d+\\) Exposed.#1 [\\d.]+ ms`;
  expect(trace.out.items).toEqual([
    expect.stringMatching(new RegExp(`${route} threw IllegalStateException: no\\\\u001b\\[2J$`)),
    expect.stringMatching(new RegExp(`${route} cancelled$`)),
  ]);
  await vi.waitUntil(async () => !(await main.isObserved()), { timeout: 30_000 });
});

test('a reader that stalls holds up no call, and is told how many it missed', async () => {
  const trace = await startTrace('--failed');
  trace.child.kill('SIGSTOP');
  for (let round = 0; round < 24; round++) await Promise.all(Array.from({ length: 500 }, () => main.isObserved()));
  trace.child.kill('SIGCONT');
  await trace.noted(/Missed \d+ calls/);
  await main.fail().catch(() => {});
  await trace.printed(/threw/);
});
