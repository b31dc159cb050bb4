import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import { LOG_LEVELS, type LogLevel, type LogRecord } from '../logging/log-record.ts';
import { formatPretty } from '../logging/pretty.ts';
import { collect, type DaemonFlags, daemonCommand, wholeNumber, withDaemon } from './daemon-command.ts';
import { usageError } from './failures.ts';
import { count, printInTurn, printNote, toJsonText, wantsColour } from './output.ts';

/** Android's letters for the levels, and then for silence. */
const LEVEL_LETTERS = 'VDIWEFS';

interface LogcatFlags extends DaemonFlags {
  readonly follow?: boolean;
  readonly lines?: number;
  readonly level?: LogLevel;
  readonly process?: string[];
  readonly pid?: number;
  readonly tag?: string[];
  readonly grep?: RegExp;
}

type Filter = (record: LogRecord) => boolean;

export function logcatCommand(): Command {
  return daemonCommand(
    'logcat',
    'print the recent log of the daemon and its apps',
    'logcat -f -p com.example.calc --level warn',
    "logcat Calculator:D '*:S'",
  )
    .argument(
      '[tag:level...]',
      `as in adb: the least level for a tag, or for *; one of ${[...LEVEL_LETTERS].join(' ')}`,
    )
    .option('-f, --follow', 'go on printing new records')
    .option('-n, --lines <count>', 'print only that many of the latest records', wholeNumber)
    .addOption(new Option('-l, --level <level>', 'the least level').choices(LOG_LEVELS))
    .option('-p, --process <name>', 'only this process, and those named <name>:...; may be repeated', collect)
    .option('--pid <pid>', 'only this pid', wholeNumber)
    .option('-s, --tag <tag>', 'only this tag; may be repeated', collect)
    .option('-e, --grep <regex>', 'only messages that match', toRegExp)
    .option('--json', 'print one JSON record a line')
    .action((specs: string[], flags: LogcatFlags) => {
      const filter = makeFilter(specs, flags);
      return withDaemon(flags, (client) => logcat(client, filter, flags));
    });
}

export function toRegExp(source: string): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

/** Whether `name` is one of the `wanted` processes, or a further process of such a package. */
export function isWantedProcess(wanted: readonly string[] | undefined, name: string | null): boolean {
  return wanted?.some((each) => name === each || name?.startsWith(`${each}:`)) ?? true;
}

function makeFilter(specs: readonly string[], { level = 'trace', process, pid, tag, grep }: LogcatFlags): Filter {
  const leastByTag = new Map(specs.map(parseSpec));
  return (record) => {
    const rank = LOG_LEVELS.indexOf(record.level);
    return (
      rank >= LOG_LEVELS.indexOf(level) &&
      rank >= (leastByTag.get(record.tag) ?? leastByTag.get('*') ?? 0) &&
      isWantedProcess(process, record.process) &&
      record.pid === (pid ?? record.pid) &&
      (tag?.includes(record.tag) ?? true) &&
      (grep?.test(record.msg) ?? true)
    );
  };
}

function parseSpec(spec: string): [tag: string, least: number] {
  const [, tag, letter] = /^(.+):([VDIWEFS])$/i.exec(spec) ?? [];
  if (tag && letter) return [tag, LEVEL_LETTERS.indexOf(letter.toUpperCase())];
  throw usageError(`"${spec}" is not of the form Tag:W. To see one tag, use --tag; to see one process, --process.`);
}

async function logcat({ admin }: AdminClient, filter: Filter, { follow, lines, json }: LogcatFlags): Promise<void> {
  const useColour = wantsColour();
  const show = (records: LogRecord[]): Promise<void> =>
    printInTurn(records.map((record) => (json ? toJsonText(record) : formatPretty(record, useColour))).join(''));
  let [place, end] = await admin.logRange();
  const readPage = async (): Promise<LogRecord[]> => {
    const { entries, next, missed } = await admin.readLog(place);
    if (missed > 0) printNote(`Missed ${count(missed, 'record')}, which came faster than they were read.`, 'warning');
    place = next;
    return entries.filter(filter);
  };

  const recent: LogRecord[][] = [];
  while (place < end) recent.push(await readPage());
  if (lines !== 0) await show(recent.flat().slice(-(lines ?? Infinity)));
  while (follow) await show(await readPage());
}
