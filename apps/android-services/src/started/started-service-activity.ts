import { Activity, Intent } from 'nodebinder';
import { EXTRA_MESSAGE, MESSAGE_STOP, StartedService } from './started-service.ts';

export class StartedServiceActivity extends Activity {
  override async onStart(): Promise<void> {
    await this.#send(this.getIntent().getStringExtra('greeting') ?? 'morning');
  }

  override async onStop(): Promise<void> {
    await this.#send(MESSAGE_STOP);
  }

  async #send(message: string): Promise<void> {
    await this.startService(new Intent(this, StartedService).putExtra(EXTRA_MESSAGE, message));
  }
}
