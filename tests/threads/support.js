import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Handler, Message, Messenger } from 'nodebinder';
import { expose, Inbox, rpc } from '../support/system.js';

/** A binder whose `pass()` waits until `open` is called. */
export function makeGate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { binder: expose({ pass: () => opened }), open };
}

/** A file for `blockUntil`, which exists once `open` is called. */
export function makeBlock(system) {
  const file = join(system.appDirs[0], randomUUID());
  return { file, open: () => writeFileSync(file, '') };
}

/** Has the Threads service make and start a thread. */
export async function startThread(service, file = 'worker.js') {
  const thread = rpc(await service.make(file));
  await thread.start();
  return thread;
}

export function ask(messenger, what) {
  const replies = new Inbox();
  const message = Message.obtain(null, what);
  message.replyTo = new Messenger(new Handler((reply) => replies.push(reply)));
  return messenger.send(message).then(() => replies.next());
}

export function whenDead(binder) {
  return new Promise((resolve) => binder.linkToDeath({ binderDied: () => resolve(binder) }));
}
