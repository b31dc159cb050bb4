import { fork } from 'node:child_process';
import { once } from 'node:events';

/** A forked script that answers each message with one. */
export class Child {
  #exited;

  constructor(script, args = [], options = {}) {
    this.process = fork(script, args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'], ...options });
    this.#exited = once(this.process, 'exit');
  }

  async answer() {
    const died = this.#exited.then(([code, signal]) => {
      throw new Error(`${this.process.spawnargs.slice(1).join(' ')} ended early (${signal ?? code}).`);
    });
    const [message] = await Promise.race([once(this.process, 'message'), died]);
    return message;
  }

  ask(message) {
    this.process.send(message);
    return this.answer();
  }

  /** Every child exits when its channel closes. */
  async close() {
    if (this.process.connected) this.process.disconnect();
    await this.#exited;
  }
}
