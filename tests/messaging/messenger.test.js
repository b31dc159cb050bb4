import {
  Bundle,
  DeadObjectException,
  Handler,
  Intent,
  Message,
  Messenger,
  QueueFullException,
  RuntimeException,
  TimeoutException,
} from 'nodebinder';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Inbox, IRpc, intentFor, openSystem } from '../support/system.js';

const MiB = 1024 * 1024;

const app = {
  package: 'com.test.mail',
  services: ['Mail', { name: '.Other', exported: true, process: ':other' }],
  source: `
    import { setImmediate as nextTurn } from 'node:timers/promises';

    const messengerFor = (callback) => new Messenger(new Handler(callback));

    export class Mail extends Service {
      onBind() {
        return expose({
          uid: () => Binder.getCallingUid(),
          // Sends each message back, with the uid that it came from in its Bundle.
          echo: () => messengerFor((message) => {
            message.getData().putInt('uid', message.sendingUid);
            return message.replyTo.send(message);
          }),
          relayTo: (next) => messengerFor((message) => next.send(message)),
          crashing: () => messengerFor(async () => { throw new Error('handler on fire'); }),
          // Handles nothing until 'open' is called, which then answers with all that it did.
          gated() {
            const steps = [];
            let open;
            const gate = new Promise((resolve) => { open = resolve; });
            const handler = new Handler(async ({ what }) => {
              steps.push('start ' + what);
              await gate.then(nextTurn);
              steps.push('end ' + what);
            });
            const drain = () => new Promise((resolve) => { open(); handler.post(() => resolve(steps)); });
            return [new Messenger(handler), expose({ open: drain })];
          },
        });
      }
    }
    export class Other extends Mail {}`,
};
const client = { package: 'com.test.client' };

let system;
beforeAll(async () => {
  system = await openSystem({ apps: [app, client] });
});
afterAll(() => system.close());

async function bind() {
  const context = await system.connect(client.package);
  onTestFinished(() => context.close());
  const serviceOf = async (name) => (await context.bind(intentFor(app.package, name), IRpc)).service;
  return { service: await serviceOf('Mail'), serviceOf };
}

async function bindGated() {
  const [messenger, control] = await (await bind()).service.gated();
  return { messenger, open: IRpc.Stub.asInterface(control).open };
}

function replies() {
  const inbox = new Inbox();
  const replyTo = new Messenger(new Handler((message) => inbox.push(message)));
  return { inbox, replyTo, messageOf: (...args) => Object.assign(Message.obtain(null, ...args), { replyTo }) };
}

const range = (count) => Array.from({ length: count }, (_, index) => index);
const stepsFor = (whats) => whats.flatMap((what) => [`start ${what}`, `end ${what}`]);

test('H10 messages keep their order there and back, small and large, without being awaited', async () => {
  const echo = await (await bind()).service.echo();
  const { inbox, messageOf } = replies();
  const sends = range(5000).map((what) => echo.send(messageOf(what, what % 500 === 0 ? new Uint8Array(MiB) : null)));
  expect((await inbox.take(5000)).map(({ what }) => what)).toEqual(range(5000));
  await Promise.all(sends);
});

test('H10 send does not wait for the handler, which takes one message at a time although it is async', async () => {
  const { messenger, open } = await bindGated();
  for (const what of range(3)) await messenger.send(Message.obtain(null, what));
  expect(await open()).toEqual(stepsFor(range(3)));
});

test('H10 a send that waits for room, and every later one, rejects when the receiver dies', async () => {
  const { messenger } = await bindGated();
  await messenger.send(Message.obtain());
  const waiting = expect(messenger.send(Message.obtain(null, 1, new Uint8Array(2 * MiB)))).rejects.toThrow(
    DeadObjectException,
  );
  await system.kill(app.package);
  await waiting;
  await expect(messenger.send(Message.obtain())).rejects.toThrow(DeadObjectException);
});

test('H11 H13 a message carries its fields, and an echoed replyTo equals the original', async () => {
  const echo = await (await bind()).service.echo();
  const { inbox, replyTo, messageOf } = replies();
  const message = messageOf(-1, 2 ** 31 - 1, -(2 ** 31), new Intent('com.test.ACTION'));
  message.setData(new Bundle({ big: 2n ** 40n }));
  await echo.send(message);
  const reply = await inbox.next();
  expect(reply).not.toBe(message);
  expect(reply).toMatchObject({ what: -1, arg1: 2 ** 31 - 1, arg2: -(2 ** 31) });
  expect([reply.obj.getAction(), reply.getData().getLong('big')]).toEqual(['com.test.ACTION', 2n ** 40n]);
  expect(reply.replyTo.equals(replyTo)).toBe(true);
});

test('H11 what cannot cross rejects in the sender, naming the field, and the next message goes through', async () => {
  const echo = await (await bind()).service.echo();
  const { inbox, messageOf } = replies();
  for (const [message, text] of [
    [messageOf(() => {}), /callback cannot leave/],
    [messageOf(1, { key: new WeakMap() }), /^obj\.key: an instance of WeakMap cannot be sent/],
    [messageOf('one'), /^what: expected/],
    [messageOf(1, 0, 2 ** 31), /^arg2: expected/],
    [Object.assign(messageOf(1), { replyTo: new Handler() }), /^replyTo: expected a Messenger/],
  ]) {
    const failure = await echo.send(message).catch((error) => error);
    expect(failure).toBeInstanceOf(RuntimeException);
    expect(failure.message).toMatch(text);
  }
  await echo.send(messageOf(7));
  expect((await inbox.next()).what).toBe(7);
});

test('H12 the receiver sees the true uid, and takes the message as due now', async () => {
  const { service } = await bind();
  const echo = await service.echo();
  const { inbox, messageOf } = replies();
  const message = Object.assign(messageOf(1), { sendingUid: 1000 });
  const postponer = new Handler();
  postponer.sendMessageDelayed(message, 3_600_000);
  await echo.send(message);
  postponer.removeMessages(1);

  const reply = await inbox.next();
  const { processes } = await system.server.dump();
  expect(reply.getData().getInt('uid')).toBe(await service.uid());
  expect(reply.sendingUid).toBe(processes.find(({ name }) => name === app.package).uid);
  expect(reply.sendingUid).not.toBe(await service.uid());
});

test('H13 replyTo works from a third process, after the one that relayed it has died', async () => {
  const { service, serviceOf } = await bind();
  const other = await serviceOf('Other');
  const { inbox, replyTo, messageOf } = replies();
  const echo = await service.echo();
  await (await other.relayTo(echo)).send(messageOf(1));
  expect((await inbox.next()).replyTo.equals(replyTo)).toBe(true);

  await system.kill(`${app.package}:other`);
  await echo.send(messageOf(2));
  expect((await inbox.next()).what).toBe(2);
});

test('a sender that outruns its receiver waits for room at 1 MiB, and goes on when there is some', async () => {
  const { messenger, open } = await bindGated();
  const send = (what, options) => messenger.send(Message.obtain(null, what, new Uint8Array(100_000)), options);
  for (const what of range(10)) await send(what);
  await expect(send(10, { timeout: 100 })).rejects.toThrow(TimeoutException);
  const waiting = send(11);
  expect(await open()).toEqual(stepsFor(range(12)));
  await waiting;
});

test('a sender that does not wait is refused at 64 MiB, and nothing that was accepted is lost', async () => {
  const { messenger, open } = await bindGated();
  const payload = new Uint8Array(MiB);
  const sends = range(70).map((what) => messenger.send(Message.obtain(null, what, payload)));
  const refused = await Promise.allSettled(sends.slice(64));
  expect(refused.map(({ reason }) => reason)).toEqual(Array(6).fill(expect.any(QueueFullException)));
  expect(await open()).toEqual(stepsFor(range(64)));
  await Promise.all(sends.slice(0, 64));
  await messenger.send(Message.obtain());
});

test('two handlers that await their answers to each other go on, although each is larger than the room', async () => {
  const echo = await (await bind()).service.echo();
  const last = new Inbox();
  const serve = (what) => echo.send(Object.assign(Message.obtain(null, what, new Uint8Array(2 * MiB)), { replyTo }));
  const replyTo = new Messenger(new Handler(({ what }) => (what < 5 ? serve(what + 1) : last.push(what))));
  await serve(0);
  expect(await last.next()).toBe(5);
});

test('a handler that rejects crashes its app, and the log says why', async () => {
  const crashing = await (await bind()).service.crashing();
  const died = new Promise((resolve) => crashing.getBinder().linkToDeath({ binderDied: resolve }));
  await crashing.send(Message.obtain());
  expect(await died).toBe(crashing.getBinder());
  await system.logged(/handler on fire/);
});
