import { Activity, Intent } from 'nodebinder';
import { Button, RadioGroup, setContentView } from 'nodebinder/view';
import { ForegroundService } from './foreground/foreground-service.ts';
import { LocalBoundServiceActivity } from './local/local-bound-service-activity.ts';
import { NotificationActivity } from './notification/notification-activity.ts';
import { RemoteBoundServiceActivity } from './remote/remote-bound-service-activity.ts';
import { StartedServiceActivity } from './started/started-service-activity.ts';

export class MainActivity extends Activity {
  readonly #foreground = new RadioGroup('Foreground service', ['Off', 'On'], (choice) => {
    const intent = new Intent(this, ForegroundService);
    return choice === 'On' ? this.startForegroundService(intent) : this.stopService(intent);
  });

  override onCreate(): void {
    setContentView(this, 'Android Services', [
      new Button('Started Service', () => this.startActivity(new Intent(this, StartedServiceActivity))),
      new Button('Local Bound Service', () => this.startActivity(new Intent(this, LocalBoundServiceActivity))),
      new Button('Remote Bound Service', () => this.startActivity(new Intent(this, RemoteBoundServiceActivity))),
      new Button('Notification', () => this.startActivity(new Intent(this, NotificationActivity))),
      this.#foreground,
    ]);
  }

  /** The service outlives this activity, so it may be on already. */
  override async onStart(): Promise<void> {
    this.#foreground.check((await ForegroundService.isShowing(this)) ? 'On' : 'Off');
  }
}
