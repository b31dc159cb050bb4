import { Activity, Context, Intent, type ServiceConnection, Toast } from 'nodebinder';
import { type LocalBinder, LocalBoundService } from './local-bound-service.ts';

export class LocalBoundServiceActivity extends Activity {
  readonly #connection: ServiceConnection = {
    onServiceConnected: (_name, binder) => this.#add((binder as LocalBinder).service),
    // Never called: the service could only die with this process.
    onServiceDisconnected() {},
  };

  override async onStart(): Promise<void> {
    await this.bindService(new Intent(this, LocalBoundService), this.#connection, Context.BIND_AUTO_CREATE);
  }

  override async onStop(): Promise<void> {
    await this.unbindService(this.#connection);
  }

  async #add(service: LocalBoundService): Promise<void> {
    const a = this.getIntent().getIntExtra('a');
    const b = this.getIntent().getIntExtra('b');
    await Toast.makeText(this, `${a} + ${b} = ${service.add(a, b)}`).show();
  }
}
