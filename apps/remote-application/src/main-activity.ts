import { Activity, Context, Handler, Intent, Message, Messenger, type ServiceConnection } from 'nodebinder';
import { Button, setContentView, TextView } from 'nodebinder/view';
import { ACTION_GREET, MSG_GREET, PACKAGE } from './android-services.ts';
import { countPrimes } from './count-primes.ts';

export class MainActivity extends Activity {
  readonly #status = new TextView();
  readonly #outcome = new TextView();
  readonly #replies = new Messenger(new Handler(({ obj }) => this.#outcome.setText(String(obj))));
  readonly #bindButton = this.#button('Bind', () => this.#bind());
  readonly #sendButton = this.#button('Send a message', () => this.#send());
  readonly #unbindButton = this.#button('Unbind', () => this.#unbind());
  #isBound = false;
  #greeter: Messenger | null = null;

  readonly #connection: ServiceConnection = {
    onServiceConnected: (_name, binder) => this.#update('Connected', new Messenger(binder)),
    onServiceDisconnected: () => this.#update('Disconnected: the service died', null),
    onBindingDied: () => this.#unbind(),
  };

  override onCreate(): void {
    this.#update('Not bound', null);
    setContentView(this, 'Remote Application', [
      this.#status,
      this.#bindButton,
      this.#sendButton,
      this.#unbindButton,
      this.#button('Count primes through AIDL', () => countPrimes(this, (text) => this.#outcome.setText(text))),
      // Both are refused: a service must be named, by its class or its package, and exported.
      this.#button('Bind by action alone', () => this.bind(new Intent(ACTION_GREET), Messenger)),
      this.#button('Bind to a private service', () =>
        this.bind(new Intent().setClassName(PACKAGE, '.LocalBoundService'), Messenger),
      ),
      this.#outcome,
    ]);
  }

  override async onDestroy(): Promise<void> {
    await this.#unbind();
  }

  /** A button that shows what its action throws. */
  #button(label: string, action: () => Promise<unknown>): Button {
    return new Button(label, () => action().catch((error) => this.#outcome.setText(String(error))));
  }

  async #bind(): Promise<void> {
    const intent = new Intent(ACTION_GREET).setPackage(PACKAGE);
    this.#isBound = true;
    this.#update('Binding', null);
    const isFound = await this.bindService(intent, this.#connection, Context.BIND_AUTO_CREATE);
    if (!isFound) this.#update(`${PACKAGE} is not installed`, null);
  }

  async #send(): Promise<void> {
    const message = Message.obtain(null, MSG_GREET, 'Remote Application');
    message.replyTo = this.#replies;
    await this.#greeter?.send(message);
  }

  async #unbind(): Promise<void> {
    if (!this.#isBound) return;
    this.#isBound = false;
    this.#update('Not bound', null);
    await this.unbindService(this.#connection);
  }

  #update(status: string, greeter: Messenger | null): void {
    this.#greeter = greeter;
    this.#status.setText(status);
    this.#bindButton.setEnabled(!this.#isBound);
    this.#sendButton.setEnabled(greeter !== null);
    this.#unbindButton.setEnabled(this.#isBound);
  }
}
