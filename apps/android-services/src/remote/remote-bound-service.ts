import { Handler, type IBinder, Log, Message, Messenger, Service } from 'nodebinder';

/** `obj` is a name. The answer goes to `replyTo`, with the greeting as its `obj`. */
export const MSG_GREET = 1;

export class RemoteBoundService extends Service {
  readonly #messenger = new Messenger(new Handler((message) => this.#handle(message)));

  override onBind(): IBinder {
    return this.#messenger.getBinder();
  }

  #handle({ what, obj, replyTo, sendingUid }: Message): void {
    if (what !== MSG_GREET || typeof obj !== 'string') return;
    const greeting = `Hello, ${obj} (uid ${sendingUid}), from pid ${process.pid}`;
    // Not awaited, so that a client that is slow or dead holds up no other.
    replyTo?.send(Message.obtain(null, MSG_GREET, greeting)).catch((error) => Log.w('Greeter', 'Reply lost', error));
  }
}
