import { BroadcastReceiver, Context, IntentFilter } from 'nodebinder';
import { Inbox } from '../support/system.js';

/** Puts the `n` extra of each broadcast in `got`, after running `act` if there is one. */
export class Recorder extends BroadcastReceiver {
  got = new Inbox();

  constructor(act) {
    super();
    this.act = act;
  }

  async onReceive(context, intent) {
    await this.act?.(this, intent, context);
    this.got.push(intent.getExtra('n'));
  }
}

export async function listen(context, action, { act, priority = 0, permission = null, exported = true } = {}) {
  const receiver = new Recorder(act);
  const filter = new IntentFilter(action).setPriority(priority);
  await context.registerReceiver(receiver, filter, permission, null, exported ? Context.RECEIVER_EXPORTED : 0);
  return receiver;
}

/** Sends an ordered broadcast, and resolves to its result once every receiver has had its turn. */
export function sendAndWait(context, intent, permission = null) {
  return new Promise((resolve, reject) => {
    const last = new Recorder((self) =>
      resolve({ code: self.getResultCode(), data: self.getResultData(), extras: self.getResultExtras() }),
    );
    context.sendOrderedBroadcast(intent, permission, last, null, 0, '').catch(reject);
  });
}

/** Signs the result of an ordered broadcast. */
export const sign = (name) => (self) => self.setResultData(`${self.getResultData()}${name} `);
