import { nameJob } from '../jobs/job.ts';
import type { Death, DownCause, DropCause } from '../lifecycle/index.ts';
import type { Logger } from '../logging/index.ts';
import { describeNotification } from '../notifications/describe-notification.ts';
import type { ClientInfo, ProcessInfo, SystemEvent } from './events.ts';

export const EXPECTED_DEATHS: ReadonlySet<Death['reason']> = new Set(['idle', 'force-stop', 'updated', 'shutdown']);

/** Writes the line that an event has in the daemon's log. */
export function logEvent(log: Logger, event: SystemEvent): void {
  switch (event.type) {
    case 'process-started':
      log.info('Processes', `Started ${nameProcess(event.process)}`);
      break;
    case 'process-died': {
      const { process, death } = event;
      const text = `${nameProcess(process)} ended: ${describeDeath(death)}`;
      if (EXPECTED_DEATHS.has(death.reason)) log.info('Processes', text);
      else log.error('Processes', death.stack ? `${text}\n${death.stack}` : text);
      break;
    }
    case 'service-callback':
    case 'activity-callback':
      log.debug('Lifecycle', `${event.component} ${event.callback}`);
      break;
    case 'activity-lost':
      log.warn('Activities', `Closed ${event.component}: ${describeDeath(event.death)}`);
      break;
    case 'broadcast-dropped':
      log.warn('Broadcasts', `Dropped ${event.intent} for ${event.receiver}: ${event.why}`);
      break;
    case 'restart-scheduled':
      log.info('Services', `Restarting ${event.component} in ${event.delayMs} ms`);
      break;
    case 'waiting-for-memory':
      log.warn('Services', `${event.component} will be restarted when there is memory for it`);
      break;
    case 'gave-up':
      log.error('Services', `Gave up on ${event.component}: ${describeCause(event.cause)}`);
      break;
    case 'start-dropped':
      log.warn(
        'Services',
        `Dropped start ${event.startId} of ${event.component}, ${event.intent}: ${describeCause(event.cause)}`,
      );
      break;
    case 'start-failed':
      log.warn(
        'Services',
        `Keeping the failed start ${event.start.id} of ${event.start.component}. Retry it or drop it.`,
      );
      break;
    case 'job-started':
      log.debug('Jobs', `Started ${nameJob(event.job)}`);
      break;
    case 'job-ended':
      log.debug('Jobs', `Ended ${nameJob(event.job)}: ${event.outcome}`);
      break;
    case 'refused':
      log.warn('Access', `Refused ${event.request} by ${nameClient(event.client)}: ${event.message}`);
      break;
    case 'notification-posted':
      log.info('Notification', describeNotification(event.notification));
      break;
    case 'notification-removed':
      log.info('Notification', `${event.notification.key} is gone: ${event.reason}`);
      break;
    case 'toast':
      log.info('Toast', `${nameClient(event.client)}: ${event.text}`);
      break;
  }
}

export function nameProcess({ name, pid }: ProcessInfo): string {
  return `${name} (pid ${pid})`;
}

export function nameClient({ packageName, pid }: ClientInfo): string {
  return `${packageName ?? 'an outside program'}${pid === 0 ? '' : ` (pid ${pid})`}`;
}

export function describeDeath({ reason, message, signal, exitCode }: Death): string {
  const phrases: Record<Death['reason'], string> = {
    signal: `killed by ${signal}`,
    exception: 'crashed',
    exit: `exited with code ${exitCode}`,
    anr: 'not responding',
    memory: 'killed to free memory',
    idle: 'idle',
    'force-stop': 'force-stopped',
    updated: 'its app was updated',
    'launch-failure': 'could not be launched',
    'launch-timeout': 'took too long to start',
    shutdown: 'the system shut down',
  };
  return message ? `${phrases[reason]}. ${message}` : phrases[reason];
}

const CAUSES: Readonly<Record<DropCause['reason'], string>> = {
  stopped: 'it was stopped',
  unbound: 'its last client unbound',
  'process-died': 'its process died',
  'crash-limit': 'it died too often in a row',
  'launch-failure': 'it failed to start',
  'force-stop': 'its app was force-stopped',
  shutdown: 'the system is shutting down',
  'retry-limit': 'the process died at every delivery',
  'redelivery-limit': 'it was redelivered too often',
};

export function describeCause({ reason, death }: DownCause | DropCause): string {
  if (death === undefined || death.reason === 'force-stop') return CAUSES[reason];
  if (reason === 'launch-failure' && death.message) return `${CAUSES[reason]}. ${death.message}`;
  return `${CAUSES[reason]} (${describeDeath(death)})`;
}
