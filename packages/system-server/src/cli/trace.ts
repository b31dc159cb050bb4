import type { Command } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import type { TracedCall } from '../admin/admin-protocol.ts';
import { clockTime } from '../logging/pretty.ts';
import { collect, type DaemonFlags, daemonCommand, wholeNumber, withDaemon } from './daemon-command.ts';
import { isWantedProcess, toRegExp } from './logcat.ts';
import { count, printInTurn, printNote, type Style, styled, toJsonText } from './output.ts';

const OUTCOME_STYLES: Record<TracedCall['outcome'], Style> = {
  ok: 'green',
  threw: 'red',
  unknown: 'red',
  cancelled: 'yellow',
};

interface TraceFlags extends DaemonFlags {
  readonly process?: string[];
  readonly grep?: RegExp;
  readonly slowerThan?: number;
  readonly failed?: boolean;
  readonly count?: number;
}

export function traceCommand(): Command {
  return daemonCommand(
    'trace',
    'print the calls between processes as they end',
    'trace',
    'trace -p com.example.calc --slower-than 50',
  )
    .option(
      '-p, --process <name>',
      'only calls served by this process, or one named <name>:...; may be repeated',
      collect,
    )
    .option('-e, --grep <regex>', 'only calls whose Interface.method matches', toRegExp)
    .option('--slower-than <ms>', 'only calls that took longer', wholeNumber)
    .option('--failed', 'only calls that did not succeed')
    .option('-n, --count <count>', 'exit after that many calls', wholeNumber)
    .option('--json', 'print one JSON object a line')
    .action((flags: TraceFlags) => withDaemon(flags, (client) => trace(client, flags)));
}

async function trace({ admin }: AdminClient, flags: TraceFlags): Promise<void> {
  let place = await admin.startTrace();
  printNote('Tracing calls. Ctrl-C ends it.');
  for (let left = flags.count ?? Infinity; left > 0; ) {
    const { entries, next, missed } = await admin.readTrace(place);
    place = next;
    const lost = entries.reduce<number>((sum, entry) => (typeof entry === 'number' ? sum + entry : sum), missed);
    if (lost > 0) printNote(`Missed ${count(lost, 'call')}, which came faster than they were read.`, 'warning');
    const calls = entries.filter((entry): entry is TracedCall => typeof entry !== 'number' && isWanted(entry, flags));
    await printInTurn(
      calls
        .slice(0, left)
        .map((call) => (flags.json ? toJsonText(call) : formatCall(call)))
        .join(''),
    );
    left -= calls.length;
  }
}

function isWanted(call: TracedCall, { process, grep, slowerThan = -1, failed }: TraceFlags): boolean {
  return (
    isWantedProcess(process, call.callee.process) &&
    (grep?.test(`${call.interface}.${methodOf(call)}`) ?? true) &&
    call.durationMs > slowerThan &&
    !(failed && call.outcome === 'ok')
  );
}

function methodOf({ method, code }: TracedCall): string {
  return method ?? `#${code}`;
}

/** `12:00:00.000 outside(77) -> com.example.calc(412) ICalculator.add 0.05 ms ok` */
function formatCall(call: TracedCall): string {
  const { caller, callee, outcome, error } = call;
  const to = callee.process ?? callee.packageName ?? 'outside';
  const parts = [
    styled(clockTime(call.time), 'dim'),
    styled(`${caller.packageName ?? 'outside'}(${caller.pid}) -> ${to}(${callee.pid})`),
    styled(`${call.interface.slice(call.interface.lastIndexOf('.') + 1)}.${methodOf(call)}`, 'bold'),
    `${call.oneway ? 'oneway ' : ''}${call.durationMs.toFixed(2)} ms`,
    styled(error === null ? outcome : `${outcome} ${error}`, OUTCOME_STYLES[outcome]),
  ];
  return `${parts.join(' ')}\n`;
}
