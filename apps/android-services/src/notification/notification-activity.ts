import { fileURLToPath } from 'node:url';
import { Activity, Intent } from 'nodebinder';
import { Button, setContentView, TextView } from 'nodebinder/view';
import { EXTRA_FILE, NotificationService } from './notification-service.ts';

const FILE = fileURLToPath(new URL('../../AndroidManifest.xml', import.meta.url));

export class NotificationActivity extends Activity {
  override onCreate(): void {
    const intent = new Intent(this, NotificationService).putExtra(EXTRA_FILE, FILE);
    setContentView(this, 'Notification', [
      new TextView('A service copies the manifest of this app. Open the drawer to watch it, and tap the result.'),
      new Button('Copy the file', () => this.startService(intent)),
    ]);
  }
}
