import type { LogLevel } from '../logging/index.ts';
import { describeCause, describeDeath, EXPECTED_DEATHS, nameClient } from '../server/event-log.ts';
import type { ClientInfo, SystemEvent } from '../server/events.ts';
import type { Topic } from './protocol.ts';

export type Telling = readonly [topic: Topic, level: LogLevel, source: string, text: string];

const DAEMON = 'system_server';

const classOf = (component: string): string => component.replace(/.*[./]/, '');

/** The row that an event has in the timeline, if it has one. `processNames` is by pid. */
export function tell(event: SystemEvent, processNames: ReadonlyMap<number, string>): Telling | null {
  const name = 'component' in event && event.component !== null ? classOf(event.component) : '';
  const sourceOf = ({ client }: { client: ClientInfo }): string =>
    processNames.get(client.pid) ?? client.packageName ?? nameClient(client);
  switch (event.type) {
    case 'process-started':
      return ['lifecycle', 'info', event.process.name, `Process ${event.process.pid} started`];
    case 'service-callback': {
      const argument = event.startId === 0 ? '' : `startId ${event.startId}`;
      return ['lifecycle', 'info', event.process.name, `${name}.${event.callback}(${argument})`];
    }
    case 'activity-callback':
      return ['lifecycle', 'debug', event.process.name, `${name}.${event.callback}()`];
    case 'job-started':
      return ['lifecycle', 'info', DAEMON, `Job ${event.job.id} of ${classOf(event.job.component)} started`];
    case 'job-ended':
      return ['lifecycle', 'info', DAEMON, `Job ${event.job.id} of ${classOf(event.job.component)}: ${event.outcome}`];
    case 'service-connected':
      return ['binding', 'info', sourceOf(event), `Connected to ${name}`];
    case 'service-disconnected':
      return ['binding', 'warn', sourceOf(event), `Disconnected from ${name}`];
    case 'service-unbound':
      return ['binding', 'info', sourceOf(event), `Unbound from ${name}`];
    case 'binding-died':
      return ['binding', 'warn', sourceOf(event), `The binding to ${name} died: ${describeCause(event.cause)}`];
    case 'process-killed': {
      const level = EXPECTED_DEATHS.has(event.reason) ? 'info' : 'warn';
      return ['death', level, event.process.name, `Killing process ${event.process.pid} (${event.reason})`];
    }
    case 'process-died': {
      const { process, death } = event;
      const level = EXPECTED_DEATHS.has(death.reason) ? 'info' : 'error';
      return ['death', level, process.name, `Process ${process.pid} ended: ${describeDeath(death)}`];
    }
    case 'anr':
      return ['death', 'error', event.process.name, `Not responding: ${event.message}`];
    case 'activity-lost':
      return ['death', 'warn', DAEMON, `Closed ${name}: ${describeDeath(event.death)}`];
    case 'restart-scheduled':
      return ['restart', 'info', DAEMON, `Restarting ${name} in ${event.delayMs} ms`];
    case 'waiting-for-memory':
      return ['restart', 'warn', DAEMON, `${name} will be restarted when there is memory for it`];
    case 'gave-up':
      return ['restart', 'error', DAEMON, `Gave up on ${name}: ${describeCause(event.cause)}`];
    case 'start-dropped':
      return ['restart', 'warn', DAEMON, `Dropped start ${event.startId} of ${name}: ${describeCause(event.cause)}`];
    case 'refused':
      return ['refusal', 'warn', sourceOf(event), `${event.request} refused, ${event.error}: ${event.message}`];
    default:
      return null;
  }
}
