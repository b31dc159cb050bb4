import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ConditionOverrides } from '../jobs/conditions.ts';
import type { JobDump } from '../jobs/job-control.ts';
import { type DaemonFlags, daemonCommand, withDaemon } from './daemon-command.ts';
import { usageError } from './failures.ts';
import { listingCommand } from './listing-command.ts';
import { formatDuration, formatWhen, print, printTable, shortName } from './output.ts';

const YES_NO = ['yes', 'no', 'auto'];
const ANSWERS: Record<string, boolean | null> = { yes: true, no: false, auto: null };

export function jobsCommand(): Command {
  return listingCommand(
    {
      name: 'jobs',
      description: 'list, run and cancel scheduled jobs',
      example: 'run com.example.sync 1',
      whenEmpty: 'No job is scheduled.',
      pick: (dump) => dump.jobs,
      print: printJobs,
    },
    [
      jobCommand('run', 'run a job now, whatever it waits for', 'runJob', 'Running'),
      jobCommand('cancel', 'cancel a job, and stop it if it runs', 'cancelJob', 'Cancelled'),
      conditionsCommand(),
    ],
  );
}

function jobCommand(name: string, description: string, method: 'runJob' | 'cancelJob', done: string): Command {
  return daemonCommand(name, description, `jobs ${name} com.example.sync 1`)
    .argument('<package>', "the app's package")
    .argument('<id>', "the job's id", toJobId)
    .option('--namespace <name>', "the job's namespace")
    .action((packageName: string, id: number, flags: DaemonFlags & { namespace?: string }) =>
      withDaemon(flags, async ({ admin }) => {
        await admin[method](packageName, id, flags.namespace ?? null);
        print(`${done} job ${id} of ${packageName}`);
      }),
    );
}

function toJobId(text: string): number {
  if (/^-?\d+$/.test(text) && (Number(text) | 0) === Number(text)) return Number(text) | 0;
  throw new InvalidArgumentError('It must be a 32-bit integer.');
}

function conditionsCommand(): Command {
  const condition = (flags: string, description: string, choices = YES_NO): Option =>
    new Option(flags, description).choices(choices);
  return daemonCommand(
    'conditions',
    'say what the conditions are; "auto" hands one back to the machine',
    'jobs conditions --network cellular --charging no',
  )
    .addOption(condition('--network <kind>', 'the network', ['none', 'unmetered', 'cellular', 'auto']))
    .addOption(condition('--charging <answer>', 'whether it is charging'))
    .addOption(condition('--idle <answer>', 'whether it is idle'))
    .addOption(condition('--battery-not-low <answer>', 'whether the battery has charge to spare'))
    .addOption(condition('--storage-not-low <answer>', 'whether the disk has room to spare'))
    .action((flags: DaemonFlags) => {
      const { dir: _dir, config: _config, ...given } = flags;
      const overrides = Object.entries(given).map(([name, word]) => [
        name,
        `${word}` in ANSWERS ? ANSWERS[`${word}`] : word,
      ]);
      if (overrides.length === 0) throw usageError('Give at least one condition, such as --charging yes.');
      return withDaemon(flags, ({ admin }) => admin.setConditions(Object.fromEntries(overrides) as ConditionOverrides));
    });
}

export function printJobs(jobs: readonly JobDump[], indent = ''): void {
  const rows = jobs.map((job) => [
    shortName(job.component),
    job.namespace === null ? job.id : `${job.id} in ${job.namespace}`,
    job.state,
    job.waitingFor.map((what) => (what === 'time' ? `time (${formatWhen(job.earliestAt)})` : what)).join(', ') || '-',
    job.periodMs === null ? '-' : formatDuration(job.periodMs),
    job.persisted ? 'yes' : 'no',
    job.failures,
  ]);
  printTable([['SERVICE', 'ID', 'STATE', 'WAITS FOR', 'PERIOD', 'PERSISTED', 'FAILURES'], ...rows], indent);
}
