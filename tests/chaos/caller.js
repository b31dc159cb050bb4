import { setTimeout as sleep } from 'node:timers/promises';
import { Intent } from 'nodebinder';
import { expose, IRpc } from '../support/in-app.js';

export const PACKAGES = Array.from({ length: 8 }, (_, index) => `com.chaos.app${index}`);

const CALL_INTERVAL_MS = 20;
const MAX_PENDING = 200;

/** The callee's own death, or one further down the chain; but not a binding that has ended. */
export function isDeath(error) {
  return /DeadObjectException/.test(String(error)) && !/is gone:|binding is closed/.test(error.message);
}

/** Keeps calling the apps, and checks each reply. Every app has one, and so has the outside program. */
export class Caller {
  /** By package: the promise of a binding. */
  #bindings;
  #random;
  #onFault;
  #pending = new Set();
  #tally = { answered: 0, died: 0 };
  #lastCall = 0;
  #timer;

  constructor(context, random, onFault) {
    const others = PACKAGES.filter((name) => name !== context.getPackageName());
    this.#bindings = new Map(
      others.map((name) => [name, context.bind(new Intent().setClassName(name, '.Peer'), IRpc)]),
    );
    this.#random = random;
    this.#onFault = onFault;
    this.#timer = setInterval(() => this.#pending.size < MAX_PENDING && this.#track(this.#call()), CALL_INTERVAL_MS);
  }

  async peer(packageName) {
    return (await this.#bindings.get(packageName)).service;
  }

  /** Resolves when every call made so far has settled, to the counts since the last audit. */
  async audit() {
    await Promise.all(this.#pending);
    const tally = this.#tally;
    this.#tally = { answered: 0, died: 0 };
    return tally;
  }

  stop() {
    clearInterval(this.#timer);
    return this.audit();
  }

  async close() {
    for (const binding of this.#bindings.values()) await (await binding).close();
  }

  /** A third of the calls hand a binder to one app, which hands it to another, which calls it. */
  async #call() {
    const random = this.#random;
    const token = `${process.pid}/${++this.#lastCall}`;
    const target = random.pick([...this.#bindings.keys()]);
    const peer = await this.peer(target);
    if (random.percent(67)) return [await peer.echo(token, random.below(30)), `${target} ${token}`];
    const third = random.pick(PACKAGES.filter((name) => name !== target));
    const source = expose({ token: () => sleep(random.below(10), token) });
    return [await peer.relay(third, source), `${third} ${token}`];
  }

  async #track(call) {
    const settled = call.then(
      ([reply, expected]) => {
        this.#tally.answered++;
        if (reply !== expected) this.#onFault('wrongReplies', `"${reply}" in place of "${expected}"`);
      },
      (error) => {
        if (isDeath(error)) this.#tally.died++;
        else this.#onFault('unexpectedErrors', String(error));
      },
    );
    this.#pending.add(settled);
    await settled;
    this.#pending.delete(settled);
  }
}
