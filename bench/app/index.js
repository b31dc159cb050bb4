import { Handler, Message, Messenger, Service } from 'nodebinder';
import { IEcho } from './generated/bench/IEcho.js';

export const MSG_ADD = 1;
export const MSG_COUNT = 2;
export const MSG_TOTAL = 3;

class Echo extends IEcho.Stub {
  #held = [];

  add(a, b) {
    return a + b;
  }

  echoOrder(order) {
    return order;
  }

  echoBytes(bytes) {
    return bytes;
  }

  hold(binders) {
    return this.#held.push(...binders);
  }
}

export class EchoService extends Service {
  onBind() {
    return new Echo();
  }
}

export class MailService extends Service {
  #total = 0;

  onBind() {
    return new Messenger(new Handler((message) => this.#handle(message))).getBinder();
  }

  #handle({ what, arg1, arg2, replyTo }) {
    if (what === MSG_COUNT) {
      this.#total += arg1;
    } else if (what === MSG_ADD) {
      replyTo.send(Message.obtain(null, what, arg1 + arg2, 0));
    } else {
      replyTo.send(Message.obtain(null, what, this.#total, 0));
      this.#total = 0;
    }
  }
}
