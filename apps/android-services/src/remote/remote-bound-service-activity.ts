import { Activity, type Binding, Handler, Intent, Message, Messenger } from 'nodebinder';
import { Button, setContentView, TextView } from 'nodebinder/view';
import { MSG_GREET, RemoteBoundService } from './remote-bound-service.ts';

export class RemoteBoundServiceActivity extends Activity {
  readonly #reply = new TextView();
  readonly #replies = new Messenger(new Handler(({ obj }) => this.#reply.setText(String(obj))));
  #binding: Binding<Messenger> | null = null;

  override onCreate(): void {
    setContentView(this, 'Remote Bound Service', [
      new TextView('The service runs in another process. Kill that, and send again: the binding follows the restart.'),
      new Button('Send a message', () => this.#send()),
      this.#reply,
    ]);
  }

  override async onStart(): Promise<void> {
    this.#binding = await this.bind(new Intent(this, RemoteBoundService), Messenger);
  }

  override async onStop(): Promise<void> {
    await this.#binding?.close();
  }

  async #send(): Promise<void> {
    const message = Message.obtain(null, MSG_GREET, 'Android Services');
    message.replyTo = this.#replies;
    await this.#binding?.service.send(message).catch((error) => this.#reply.setText(String(error)));
  }
}
