import { Activity, type Binding, Handler, Intent, Message, Messenger, Toast } from 'nodebinder';
import { MSG_GREET, RemoteBoundService } from './remote-bound-service.ts';

export class RemoteBoundServiceActivity extends Activity {
  readonly #replies = new Messenger(new Handler(({ obj }) => Toast.makeText(this, String(obj)).show()));
  #binding: Binding<Messenger> | null = null;

  override async onStart(): Promise<void> {
    this.#binding = await this.bind(new Intent(this, RemoteBoundService), Messenger);
    const message = Message.obtain(null, MSG_GREET, 'Android Services');
    message.replyTo = this.#replies;
    await this.#binding.service.send(message);
  }

  override async onStop(): Promise<void> {
    await this.#binding?.close();
  }
}
