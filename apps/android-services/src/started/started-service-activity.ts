import { Activity, Intent } from 'nodebinder';
import { Button, RadioGroup, setContentView, TextView } from 'nodebinder/view';
import { EXTRA_MESSAGE, GREETINGS, MESSAGE_STOP, StartedService } from './started-service.ts';

export class StartedServiceActivity extends Activity {
  override onCreate(): void {
    const greeting = new RadioGroup('Greeting', [...GREETINGS.keys()]);
    setContentView(this, 'Started Service', [
      new TextView('Each press sends the service an intent. Leaving this screen tells it to stop.'),
      greeting,
      new Button('Start the service', () => this.#send(greeting.getChecked())),
    ]);
  }

  override async onStop(): Promise<void> {
    await this.#send(MESSAGE_STOP);
  }

  async #send(message: string): Promise<void> {
    await this.startService(new Intent(this, StartedService).putExtra(EXTRA_MESSAGE, message));
  }
}
