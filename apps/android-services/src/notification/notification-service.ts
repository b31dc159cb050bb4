import { createReadStream } from 'node:fs';
import { appendFile, mkdtemp, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Intent, IntentService, Notification, NotificationManager, PendingIntent, TaskStackBuilder } from 'nodebinder';
import { CopyActivity, EXTRA_COPY } from './copy-activity.ts';

export const EXTRA_FILE = 'file';

const NOTIFICATION_ID = 1;
const PIECES = 3;
/** A small file would be copied before anybody saw the progress bar. */
const PAUSE_MS = 800;

/** Copies files into temporary folders, one at a time, and stops itself when none is left. */
export class NotificationService extends IntentService {
  readonly #manager = this.getSystemService(NotificationManager);

  protected async onHandleIntent(intent: Intent): Promise<void> {
    const file = intent.getStringExtra(EXTRA_FILE) as string;
    const copy = join(await mkdtemp(join(tmpdir(), 'android-services-')), basename(file));
    const { size } = await stat(file);

    const progress = new Notification.Builder(this).setSmallIcon('↓').setContentTitle(`Copying ${basename(file)}`);
    let copied = 0;
    for await (const piece of createReadStream(file, { highWaterMark: Math.ceil(size / PIECES) })) {
      await this.#manager.notify(NOTIFICATION_ID, progress.setProgress(size, copied).build());
      await sleep(PAUSE_MS);
      await appendFile(copy, piece);
      copied += piece.length;
    }
    await this.#showResult(copy, copied);
  }

  async #showResult(copy: string, bytes: number): Promise<void> {
    // With its parents below it, Back leads from that activity to the main screen.
    const openCopy = await TaskStackBuilder.create(this)
      .addNextIntentWithParentStack(new Intent(this, CopyActivity).putExtra(EXTRA_COPY, copy))
      .getPendingIntent(0, PendingIntent.FLAG_UPDATE_CURRENT);
    const result = new Notification.Builder(this)
      .setSmallIcon('✓')
      .setContentTitle('Copy finished')
      .setStyle(new Notification.InboxStyle().addLine(basename(copy)).setSummaryText(`${bytes} bytes`))
      .setContentIntent(openCopy)
      .setAutoCancel(true);
    await this.#manager.notify(NOTIFICATION_ID, result.build());
  }
}
