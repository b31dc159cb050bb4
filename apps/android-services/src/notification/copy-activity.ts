import { dirname } from 'node:path';
import { Activity } from 'nodebinder';
import { Button, setContentView, TextView } from 'nodebinder/view';
import { CleanupJob } from './cleanup-job.ts';

export const EXTRA_COPY = 'copy';

/** What a tap on the notification opens. */
export class CopyActivity extends Activity {
  override onCreate(): void {
    const copy = this.getIntent().getStringExtra(EXTRA_COPY) as string;
    setContentView(this, 'Your copy', [
      new TextView(`The file is at ${copy}`),
      new Button('Schedule its deletion', () => CleanupJob.schedule(this, dirname(copy))),
    ]);
  }
}
