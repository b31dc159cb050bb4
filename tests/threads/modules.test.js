import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Messenger } from 'nodebinder';
import { expect, test } from 'vitest';
import { folderWith, writeFiles } from '../../packages/system-server/test/folder.js';
import { mustCompile, scratchFolder, typeCheck } from '../aidl/support.js';
import { intentFor, ROOT, startSystem } from '../support/system.js';
import { ask } from './support.js';

const PACKAGE = 'com.test.typed';
const manifest = (...names) => ({
  package: PACKAGE,
  services: names.map((name) => ({ name: `.${name}`, exported: true })),
});

const MISUSE = `
  import { type Context, HandlerThread, IntentService } from 'nodebinder';
  import type * as Worker from './worker.js';
  export function misuse(context: Context, thread: HandlerThread<typeof Worker>): void {
    // @ts-expect-error
    thread.getBinder('typo');
    // @ts-expect-error
    thread.getMessenger('primes');
    // @ts-expect-error
    new HandlerThread('name');
    new HandlerThread(context, import.meta.url).getMessenger('anything');
  }
  // @ts-expect-error
  export class Idle extends IntentService {}`;

/** The examples of the manual as an app, with what they leave out. */
async function writeManualsApp() {
  const manual = readFileSync(join(ROOT, 'docs/threads.md'), 'utf8');
  const [upload, hash, worker, index] = [...manual.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  const dir = scratchFolder();
  writeFiles(dir, {
    'nodebinder.json': manifest('PrimeService', 'HashService'),
    'package.json': { type: 'module', main: 'index.ts' },
    'aidl/IPrimes.aidl': 'interface IPrimes { int count(int limit); }',
    'index.ts': `
      import { isMainThread } from 'node:worker_threads';
      import { HandlerThread, type Intent, IntentService, Log, Message, Service, Toast } from 'nodebinder';
      declare function upload(file: string | null): Promise<void>;
      const slowHash = (file: string | null) => \`hashed \${file} \${isMainThread}\`;
      ${upload}${hash}${index.replace("'./worker.ts';", "'./worker.js';")}`,
    'worker.ts': `
      import { Handler, HandlerThread, Toast } from 'nodebinder';
      import { IPrimes } from './generated/IPrimes.js';
      const countPrimes = (limit: number) => limit / 10;
      ${worker}`,
    'misuse.ts': MISUSE,
  });
  await mustCompile({ inputs: [join(dir, 'aidl')], out: join(dir, 'generated'), js: true });
  return dir;
}

test("the manual's examples compile and run, and wrong names do not compile", async () => {
  const dir = await writeManualsApp();
  expect(await typeCheck(dir)).toEqual({ output: '', exitCode: 0 });
  const system = await startSystem({ apps: [dir] });
  const context = await system.connect();
  const { IPrimes } = await import(pathToFileURL(join(dir, 'generated/IPrimes.js')).href);
  const binding = await context.bind(intentFor(PACKAGE, 'PrimeService'), IPrimes);
  expect(await binding.service.count(40)).toBe(4);
  await context.startService(intentFor(PACKAGE, 'PrimeService'));
  await binding.close();
  expect((await system.event('toast')).text).toBe('100000 primes');
  await system.event('service-callback', ({ callback }) => callback === 'onDestroy');
  await context.startService(intentFor(PACKAGE, 'HashService').putExtra('file', 'a'));
  expect((await system.logged(/^hashed/)).msg).toBe('hashed a false');
});

test.each([
  ['worker.mjs', `import { Handler, Message } from 'nodebinder'; export const echo`],
  ['worker.cjs', `const { Handler, Message } = require('nodebinder'); exports.echo`],
])('%s shares the SDK of its thread, with no nodebinder installed', async (name, head) => {
  const dir = folderWith({
    'nodebinder.json': manifest('Main'),
    'index.ts': `
      import { HandlerThread, Service } from 'nodebinder';
      export class Main extends Service {
        thread = new HandlerThread(this, new URL('./${name}', import.meta.url));
        onCreate() { this.thread.start(); }
        onBind() { return this.thread.getBinder('echo'); }
      }`,
    [name]: `${head} = new Handler((message) => message.replyTo.send(Message.obtain(null, message.what)));`,
  });
  const system = await startSystem({ apps: [dir] });
  const { service } = await (await system.connect()).bind(intentFor(PACKAGE, 'Main'), Messenger);
  expect((await ask(service, 4)).what).toBe(4);
});
