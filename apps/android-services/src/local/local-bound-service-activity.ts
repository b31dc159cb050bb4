import { Activity, Context, Intent, type ServiceConnection } from 'nodebinder';
import { Button, EditText, setContentView, TextView } from 'nodebinder/view';
import { type LocalBinder, LocalBoundService } from './local-bound-service.ts';

export class LocalBoundServiceActivity extends Activity {
  readonly #inputs = [new EditText('First number'), new EditText('Second number')];
  readonly #addButton = new Button('Add', () => this.#add());
  readonly #result = new TextView();
  #service: LocalBoundService | null = null;

  readonly #connection: ServiceConnection = {
    onServiceConnected: (_name, binder) => this.#use((binder as LocalBinder).service),
    // Never called: the service could only die with this process.
    onServiceDisconnected() {},
  };

  override onCreate(): void {
    this.#use(null);
    setContentView(this, 'Local Bound Service', [...this.#inputs, this.#addButton, this.#result]);
  }

  override async onStart(): Promise<void> {
    await this.bindService(new Intent(this, LocalBoundService), this.#connection, Context.BIND_AUTO_CREATE);
  }

  override async onStop(): Promise<void> {
    this.#use(null);
    await this.unbindService(this.#connection);
  }

  #use(service: LocalBoundService | null): void {
    this.#service = service;
    this.#addButton.setEnabled(service !== null);
  }

  #add(): void {
    const [a, b] = this.#inputs.map((input) => parseNumber(input.getText()));
    if (a === undefined || b === undefined) this.#result.setText('Enter two numbers, such as 2 and 3.5.');
    else this.#result.setText(`${a} + ${b} = ${this.#service?.add(a, b)}`);
  }
}

function parseNumber(text: string): number | undefined {
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
