import type { Command } from 'commander';
import type { FailedStart } from '../durable/failed-start.ts';
import { type DaemonFlags, daemonCommand, wholeNumber, withDaemon } from './daemon-command.ts';
import { reportFailure, usageError } from './failures.ts';
import { listingCommand } from './listing-command.ts';
import { formatWhen, print, printTable, shortName } from './output.ts';

export function failedStartsCommand(): Command {
  return listingCommand(
    {
      name: 'failed-starts',
      description: 'list, retry and drop the durable starts that failed',
      example: 'retry 12',
      whenEmpty: 'No durable start has failed.',
      pick: (dump) => dump.failedStarts,
      print: printFailedStarts,
    },
    [
      changeCommand('retry', 'deliver them again', 'retryFailedStart', 'Retrying'),
      changeCommand('drop', 'discard them for good', 'dropFailedStart', 'Dropped'),
    ],
  );
}

function changeCommand(
  name: string,
  description: string,
  method: 'retryFailedStart' | 'dropFailedStart',
  done: string,
): Command {
  return daemonCommand(name, description, `failed-starts ${name} 12 13`)
    .argument('[id...]', 'as the list shows them', (text, earlier: number[] = []) => [...earlier, wholeNumber(text)])
    .option('--all', 'all of them')
    .action((ids: number[], flags: DaemonFlags & { all?: boolean }) => {
      if ((ids.length === 0) !== (flags.all === true)) throw usageError('Give either ids or --all.');
      return withDaemon(flags, async (client) => {
        const { admin } = client;
        for (const id of flags.all ? (await admin.dump()).failedStarts.map((start) => start.id) : ids) {
          try {
            await admin[method](id);
            print(`${done} start ${id}`);
          } catch (error) {
            // One that cannot be done does not hold up the others.
            if (client.isDaemonGone) throw error;
            process.exitCode = reportFailure(error);
          }
        }
      });
    });
}

export function printFailedStarts(starts: readonly FailedStart[], indent = ''): void {
  const rows = starts.map(({ id, component, failedAt, reason, message, intent }) => [
    id,
    shortName(component),
    formatWhen(failedAt),
    message === null ? reason : `${reason}: ${message.split('\n')[0]}`,
    intent,
  ]);
  printTable([['ID', 'SERVICE', 'FAILED', 'WHY', 'INTENT'], ...rows], indent);
}
