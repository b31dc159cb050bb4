// The entry of an app whose services trace every callback, and behave as script.json in its folder says.
import { readFileSync } from 'node:fs';
import { Context, Intent, Service } from 'nodebinder';
import { expose, rpc, trace } from '../support/in-app.js';

const script = () => JSON.parse(readFileSync('script.json', 'utf8'));

function nameOf(intent) {
  const x = intent?.getIntExtra('x', 0);
  return intent && `${intent.getAction() ?? ''}${x ? `:${x}` : ''}`;
}

async function enter(callback, line) {
  const { hangIn, throwIn } = script();
  trace(line);
  if (throwIn === callback) throw new Error(`thrown in ${callback}`);
  if (hangIn === callback) await new Promise(() => {});
}

let lastBinder;

export class Puppet extends Service {
  onCreate() {
    return enter('onCreate', 'onCreate');
  }

  /** A start with a `gate` lends the test this instance, and returns when the test lets it. */
  async onStartCommand(intent, flags, startId) {
    const { mode } = script();
    await enter('onStartCommand', `cmd(${nameOf(intent)},${flags},${startId})`);
    const gate = intent?.getExtras()?.getBinder('gate');
    if (gate) await rpc(gate).pass(expose({ stopSelfResult: (id) => this.stopSelfResult(id) }));
    return mode;
  }

  async onBind(intent) {
    const { nullBinder } = script();
    await enter('onBind', `onBind(${nameOf(intent)})`);
    lastBinder = nullBinder ? null : expose({ key: () => nameOf(intent) });
    return lastBinder;
  }

  async onUnbind(intent) {
    const { rebind } = script();
    await enter('onUnbind', `onUnbind(${nameOf(intent)})`);
    return rebind;
  }

  onRebind(intent) {
    return enter('onRebind', `onRebind(${nameOf(intent)})`);
  }

  onDestroy() {
    return enter('onDestroy', 'onDestroy');
  }
}

/** Binds Puppet, and never unbinds. It traces nothing. */
export class Neighbour extends Service {
  async onCreate() {
    await this.bindCarelessly();
  }

  async bindCarelessly() {
    const connection = {
      onServiceConnected: (_name, binder) => this.connect(binder === lastBinder),
      onServiceDisconnected() {},
    };
    this.gotTheVeryObject = new Promise((resolve) => {
      this.connect = resolve;
    });
    await this.bindService(new Intent(this, Puppet).setAction('k'), connection, Context.BIND_AUTO_CREATE);
  }

  onBind() {
    return expose({ gotTheVeryObject: () => this.gotTheVeryObject });
  }
}

/** The same, from a process of its own. */
export class Stranger extends Neighbour {}
