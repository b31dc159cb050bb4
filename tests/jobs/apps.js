import { ComponentName, Context, JobInfo, PersistableBundle } from 'nodebinder';

export const BIND_JOB_SERVICE = 'android.permission.BIND_JOB_SERVICE';
export const WORKER = 'com.example.worker';

/**
 * `Job` does what the extra `does` says; by default it runs until `Control` finishes it. `Queue` is durable, and finishes
 * a start at once unless the extra `does` says otherwise.
 */
export const WORKER_APP = {
  package: WORKER,
  usesPermissions: ['android.permission.RECEIVE_BOOT_COMPLETED'],
  services: [
    { name: '.Job', permission: BIND_JOB_SERVICE },
    { name: '.NotAJobService', permission: BIND_JOB_SERVICE },
    { name: '.NoSuchClass', permission: BIND_JOB_SERVICE },
    { name: '.Queue', durable: true, exported: true },
    { name: '.Serial', durable: true, exported: true },
    'Control',
  ],
  source: `
    import { existsSync } from 'node:fs';
    const runs = [];
    export class Job extends JobService {
      onCreate() { trace('onCreate'); }
      onStartCommand() { trace('onStartCommand'); }
      onDestroy() { trace('onDestroy'); }
      async onStartJob(params) {
        const does = params.getExtras().getString('does');
        runs.push([this, params]);
        trace('onStartJob ' + params.getJobId() + (params.isOverrideDeadlineExpired() ? ' overdue' : ''));
        if (does === 'throw') throw new Error('a bad job');
        if (does === 'hang') await new Promise(() => {});
        if (does === 'call') await rpc(params.getTransientExtras().getBinder('to')).hello(params.getJobNamespace());
        return does === null;
      }
      onStopJob(params) {
        trace('onStopJob ' + params.getJobId() + ' reason ' + params.getStopReason());
        return true;
      }
    }
    export class Serial extends IntentService {
      async onHandleIntent(intent) {
        trace('handling ' + intent.getAction());
        if (process.pid === intent.getIntExtra('hangIn')) await new Promise(() => {});
      }
    }
    export class NotAJobService extends Service {}
    export class Control extends Service {
      onBind() {
        return expose({ finish: (retry, which = -1) => runs.at(which)[0].jobFinished(runs.at(which)[1], retry) });
      }
    }
    export class Queue extends Service {
      async onStartCommand(intent, flags, startId) {
        const does = intent.getStringExtra('does');
        trace(intent.getAction() + ' flags ' + flags);
        if (does === 'throw' && !existsSync('mended')) throw new Error('a bad start');
        if (does === 'stop') await this.stopSelf();
        else if (does !== 'keep') await this.stopSelf(startId);
        return Service.START_NOT_STICKY;
      }
    }`,
};

export function job(id, does = null, service = new ComponentName(WORKER, '.Job')) {
  return new JobInfo.Builder(id, service).setExtras(new PersistableBundle({ does }));
}

export function schedulerOf(context) {
  return context.getSystemService(Context.JOB_SCHEDULER_SERVICE);
}
