import type { Command } from 'commander';
import type { Dump, ProcessDump } from '../server/dump.ts';
import { type DaemonFlags, daemonCommand, withDaemon } from './daemon-command.ts';
import { formatDuration, printJson, printNote, printTable } from './output.ts';

interface ProcessRow extends ProcessDump {
  readonly uptimeMs: number;
  /** Of the service in it that has been restarted most. */
  readonly restarts: number;
}

export function psCommand(): Command {
  return daemonCommand('ps', 'list the app processes', 'ps')
    .option('--json', 'print JSON')
    .action((flags: DaemonFlags) =>
      withDaemon(flags, async ({ admin }) => {
        const dump = await admin.dump();
        if (flags.json) return printJson(processRows(dump));
        printProcesses(dump);
        if (dump.processes.length === 0) printNote('No process is running. Each starts when it is needed.');
      }),
    );
}

function processRows({ processes, services }: Dump): ProcessRow[] {
  return processes.map((process) => ({
    ...process,
    uptimeMs: Date.now() - process.startedAt,
    restarts: Math.max(0, ...services.filter(({ pid }) => pid === process.pid).map(({ restarts }) => restarts)),
  }));
}

export function printProcesses(dump: Dump, indent = ''): void {
  const rows = processRows(dump).map((row) => [
    row.pid,
    row.uid,
    row.name,
    row.state,
    row.rank,
    `${Math.round(row.residentBytes / 2 ** 20)} MiB`,
    formatDuration(row.uptimeMs),
    row.restarts,
    row.services.map((component) => component.slice(component.lastIndexOf('.') + 1)).join(', '),
  ]);
  printTable([['PID', 'UID', 'NAME', 'STATE', 'RANK', 'MEMORY', 'UPTIME', 'RESTARTS', 'SERVICES'], ...rows], indent);
}
