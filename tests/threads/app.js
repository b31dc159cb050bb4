// An app whose service makes threads on request, and the module that they load.
import { ROOT } from '../support/apps.js';

export const PACKAGE = 'com.test.threads';

const WORKER = `
  import { isMainThread } from 'node:worker_threads';
  import { Binder, Handler, HandlerThread, Intent, Log, Looper, Message, Toast } from 'nodebinder';
  import { IRpc, expose, rpc, trace } from '${ROOT}tests/support/in-app.js';
  import { blockUntil } from './block.js';

  const context = HandlerThread.getContext();

  export const mailbox = new Handler(async (message) => {
    trace('message ' + message.what);
    if (message.obj?.block) blockUntil(message.obj.block);
    if (message.obj?.gate) await rpc(message.obj.gate).pass();
    if (message.obj?.throw) throw new RangeError('bad message');
    await message.replyTo?.send(Message.obtain(null, message.what, { isMainThread, uid: message.sendingUid }));
  });

  export const calls = expose({
    who: () => ({ isMainThread, pid: process.pid, package: context.getPackageName(), caller: Binder.getCallingPackage() }),
    compute(file) { trace('computing'); blockUntil(file); return 'computed'; },
    hang: () => new Promise(() => trace('hanging')),
    toast: (text) => Toast.makeText(context, text).show(),
    say(text) { Log.i('worker', 'logged ' + text); console.log('printed ' + text); },
    stop: () => HandlerThread.getService().stopSelf(),
    callBack: (binder) => rpc(binder).who(),
    async bind(name) { return (await context.bind(new Intent().setClassName('${PACKAGE}', name), IRpc)).service.ping(); },
    queue(messages) {
      for (const [what, obj, delay = 0] of messages) mailbox.sendMessageDelayed(mailbox.obtainMessage(what, obj), delay);
    },
    quitAndSend() { Looper.myLooper().quit(); trace('sent ' + mailbox.sendEmptyMessage(0)); },
    mainLooper: () => void Looper.getMainLooper(),
    prepare: () => Looper.prepare(),
    nest: () => new HandlerThread(context, import.meta.url).start(),
    exit: (code) => process.exit(code),
  });

  export class Unmade extends Handler {}`;

/** Keeps its thread from doing anything else until the file exists. */
const BLOCK = `
  import { existsSync } from 'node:fs';
  export function blockUntil(file) {
    while (!existsSync(file)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }`;

export const app = {
  package: PACKAGE,
  services: [{ name: '.Threads', exported: true, durable: true }, 'OnWorker', { name: '.Private' }],
  source: `
    import { blockUntil } from './block.js';
    const methods = ['start', 'quit', 'quitSafely', 'join', 'isAlive', 'getName', 'getBinder', 'getMessenger'];

    export class Threads extends Service {
      onBind() {
        return expose({
          ping: () => 'pong',
          block(file) { trace('blocked'); blockUntil(file); },
          ignoreExceptions: () => void process.on('uncaughtException', () => {}),
          make: (file) => {
            const thread = new HandlerThread(this, new URL(file, import.meta.url));
            return expose({
              ...Object.fromEntries(methods.map((name) => [name, (...args) => thread[name](...args)])),
              hasLooper: async () => (await thread.getLooper()) !== null,
              async sendAndQuit(...whats) {
                const messenger = await thread.getMessenger('mailbox');
                for (const what of whats) {
                  if (what === 'quit') thread.quitSafely();
                  else messenger.send(Message.obtain(null, what));
                }
              },
            });
          },
        });
      }
      onDestroy() { trace('destroyed'); }
    }

    export class OnWorker extends Service {
      thread = new HandlerThread(this, new URL('./worker.js', import.meta.url));
      onCreate() { return this.thread.start(); }
      onBind() { return this.thread.getBinder('calls'); }
    }

    export class Private extends Service {
      onBind() { return expose({ ping: () => 'private pong' }); }
      onDestroy() { trace('private destroyed'); }
    }`,
  files: {
    'worker.js': WORKER,
    'block.js': BLOCK,
    'throws.js': `throw new TypeError('bad module');`,
    'exits.js': 'process.exit(7);',
    'broken.ts': 'export const a: number = ;',
    'typed.ts': `
      import { Handler, Message } from 'nodebinder';
      enum Reply { Url = 9 }
      export const mailbox = new Handler((message: Message): unknown => {
        if (message.what === 1) throw new RangeError('bad type');
        return message.replyTo?.send(Message.obtain(null, Reply.Url, import.meta.url));
      });`,
  },
};
