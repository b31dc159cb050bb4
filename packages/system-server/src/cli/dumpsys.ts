import type { Command } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import type { Death } from '../lifecycle/index.ts';
import type { Dump, ServiceDump } from '../server/dump.ts';
import { describeCause, describeDeath, nameClient, nameProcess } from '../server/event-log.ts';
import { type DaemonFlags, daemonCommand, withDaemon } from './daemon-command.ts';
import { printFailedStarts } from './failed-starts.ts';
import { ExitCode } from './failures.ts';
import { findServices } from './find-services.ts';
import { printJobs } from './jobs.ts';
import { printNotifications } from './notifications.ts';
import { count, formatWhen, print, printIndented, printJson, shortName } from './output.ts';
import { printProcesses } from './ps.ts';

const SHOWN_HISTORY = 10;

/** What a service's own `dump` gave. */
interface OwnDump {
  readonly dump: unknown;
  readonly dumpError: string | null;
}

interface Report extends Omit<Dump, 'services'> {
  readonly services: (ServiceDump & OwnDump)[];
}

export function dumpsysCommand(): Command {
  return daemonCommand(
    'dumpsys',
    'show the state of the system, or of one service or app',
    'dumpsys',
    'dumpsys com.example.calc/.CalculatorService',
    'dumpsys CalculatorService -- --verbose',
  )
    .argument('[service]', "package/.Class, the class's name alone, or a package")
    .argument('[args...]', "for the service's own dump(args)")
    .option('--json', 'print JSON')
    .action((target: string | undefined, args: string[], flags: DaemonFlags) =>
      withDaemon(flags, (client) => dumpsys(client, target, args, flags)),
    );
}

async function dumpsys(
  { admin }: AdminClient,
  target: string | undefined,
  args: string[],
  flags: DaemonFlags,
): Promise<void> {
  const whole = await admin.dump();
  const chosen = target === undefined ? [] : await findServices(whole.apps, target);
  const dump = target === undefined ? whole : narrow(whole, target, chosen);
  const ownDump = (component: string): Promise<OwnDump> =>
    admin
      .dumpService(component, args)
      .then((json) => ({ dump: JSON.parse(json), dumpError: null }))
      .catch((error: Error) => ({ dump: null, dumpError: error.message }));
  const services = await Promise.all(
    dump.services.map(async (each) => ({ ...each, ...(await ownDump(each.component)) })),
  );

  const idle = chosen.filter((name) => !services.some(({ component }) => component === name));
  if (flags.json) printJson({ ...dump, services });
  else printReport({ ...dump, services }, idle);
  if (services.some(({ dumpError }) => dumpError !== null)) process.exitCode = ExitCode.Failed;
}

/** Keeps what concerns the chosen services, and what belongs to their apps as a whole. */
function narrow(dump: Dump, target: string, chosen: readonly string[]): Dump {
  const packages = new Set([target, ...chosen.map((component) => component.split('/')[0])]);
  const ofApp = ({ packageName }: { packageName: string | null }): boolean => packages.has(packageName ?? undefined);
  const isChosen = ({ component }: { component: string }): boolean =>
    chosen.includes(component) || component.startsWith(`${target}/`);
  return {
    ...dump,
    apps: dump.apps.filter(ofApp),
    processes: dump.processes.filter(ofApp),
    services: dump.services.filter(isChosen),
    activities: dump.activities.filter(isChosen),
    recentDeaths: dump.recentDeaths.filter(({ process }) => ofApp(process)),
    droppedStarts: dump.droppedStarts.filter(isChosen),
    unfinishedStarts: Object.fromEntries(
      Object.entries(dump.unfinishedStarts).filter(([component]) => isChosen({ component })),
    ),
    failedStarts: dump.failedStarts.filter(isChosen),
    jobs: dump.jobs.filter(isChosen),
    notifications: dump.notifications.filter(ofApp),
    toasts: dump.toasts.filter(({ client }) => ofApp(client)),
  };
}

function printReport(report: Report, idle: readonly string[]): void {
  const { apps, services, activities, recentDeaths, droppedStarts, jobs, notifications, failedStarts } = report;
  print('Apps', 'bold');
  for (const { packageName, uid, dir } of apps) print(`  ${packageName} (uid ${uid}) in ${dir}`);
  if (apps.length === 0) print('  none');

  if (begin('Processes', report.processes)) printProcesses(report, '  ');
  begin('Services', [...services, ...idle]);
  for (const service of services) printService(service, report.unfinishedStarts[service.component]);
  for (const component of idle) print(`  ${shortName(component)}: neither started nor bound`);
  begin('Activities, the top one first', activities);
  for (const { component, state } of activities.toReversed()) print(`  ${shortName(component)}: ${state}`);
  if (begin('Jobs', jobs)) printJobs(jobs, '  ');
  if (begin('Notifications', notifications)) printNotifications(notifications, '  ');
  if (begin('Failed durable starts', failedStarts)) printFailedStarts(failedStarts, '  ');

  begin('Latest dropped starts', droppedStarts);
  for (const start of droppedStarts.slice(-SHOWN_HISTORY)) {
    const what = `start ${start.startId} of ${shortName(start.component)}, ${start.intent}`;
    print(`  ${formatWhen(start.time)}: ${what}: ${describeCause(start)}`);
  }
  begin('Latest deaths', recentDeaths);
  for (const death of recentDeaths.slice(-SHOWN_HISTORY)) {
    print(`  ${formatWhen(death.time)}: ${nameProcess(death.process)}: ${describeDeath(death).split('\n')[0]}`);
  }
}

/** Prints the heading of a section, unless that is empty. */
function begin(heading: string, entries: readonly unknown[]): boolean {
  if (entries.length === 0) return false;
  print('');
  print(heading, 'bold');
  return true;
}

function printService(service: ServiceDump & OwnDump, unfinished: number | undefined): void {
  const { component, state, processName, pid, restartInMs, clients, lastDeath, dump, dumpError } = service;
  const place = pid === null ? '' : ` in ${processName} (pid ${pid})`;
  const due = restartInMs === null ? '' : `, due in ${Math.ceil(restartInMs)} ms`;
  print(`  ${shortName(component)}: ${state}${place}${due}`, state === 'given-up' ? 'red' : undefined);

  const facts = [
    service.started ? `started (last id ${service.lastStartId})` : 'not started',
    service.foreground && 'foreground',
    count(service.pendingStarts, 'pending start'),
    unfinished !== undefined && count(unfinished, 'unfinished durable start'),
    count(service.restarts, 'restart'),
    service.crashes > 0 && `${count(service.crashes, 'death')} in a row`,
  ];
  print(`    ${facts.filter(Boolean).join(', ')}`);
  for (const client of clients) print(`    client: ${nameClient(client)}, flags 0x${client.flags.toString(16)}`);
  if (lastDeath !== null) printDeath(lastDeath);
  if (dumpError !== null) print(`    its dump() failed: ${dumpError}`, 'red');
  if (dump === null) return;
  print('    dump:');
  printIndented(typeof dump === 'string' ? dump : JSON.stringify(dump, null, 2), '      ');
}

function printDeath(death: Death): void {
  print(`    last death: ${describeDeath(death)}`);
  if (death.stack) printIndented(death.stack, '      ');
}
