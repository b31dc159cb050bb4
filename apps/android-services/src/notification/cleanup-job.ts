import { rm } from 'node:fs/promises';
import {
  ComponentName,
  type Context,
  JobInfo,
  type JobParameters,
  JobScheduler,
  JobService,
  PersistableBundle,
  Toast,
} from 'nodebinder';

const JOB_ID = 1;

/** Deletes a folder a second from now, even if the process that asked has gone by then. */
export class CleanupJob extends JobService {
  static async schedule(context: Context, folder: string): Promise<void> {
    const job = new JobInfo.Builder(JOB_ID, new ComponentName(context, CleanupJob))
      .setExtras(new PersistableBundle({ folder }))
      .setMinimumLatency(1000)
      .build();
    await context.getSystemService(JobScheduler).schedule(job);
  }

  /** False says that no work is left. */
  override async onStartJob(params: JobParameters): Promise<boolean> {
    await rm(params.getExtras().getString('folder') as string, { recursive: true, force: true });
    await Toast.makeText(this, 'The copy is deleted').show();
    return false;
  }
}
