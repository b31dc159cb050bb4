import { connect as connectToSystem, Handler, Intent, Message, Messenger } from 'nodebinder';
import { MSG_ADD, MSG_COUNT, MSG_TOTAL } from '../../app/index.js';

export async function connect(dir) {
  const context = await connectToSystem({ dir });
  const { service } = await context.bind(new Intent().setClassName('bench', '.MailService'), Messenger);
  // Replies come in the order of their requests.
  const waiting = [];
  const replyTo = new Messenger(new Handler(({ arg1 }) => waiting.shift()(arg1)));
  const ask = (what, arg1, arg2) =>
    new Promise((resolve, reject) => {
      const message = Message.obtain(null, what, arg1, arg2);
      message.replyTo = replyTo;
      waiting.push(resolve);
      service.send(message).catch(reject);
    });
  return {
    add: (a, b) => ask(MSG_ADD, a, b),
    takeTotal: () => ask(MSG_TOTAL, 0, 0),
    sendBurst(count) {
      let sent;
      for (let left = count; left > 0; left--) sent = service.send(Message.obtain(null, MSG_COUNT, 1, 0));
      return sent;
    },
  };
}
