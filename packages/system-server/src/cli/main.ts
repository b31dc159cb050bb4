#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { aidlCommand } from './aidl.ts';
import { appCommands } from './apps.ts';
import { callCommand } from './call.ts';
import { componentCommands } from './components.ts';
import { configCommand } from './config.ts';
import { exampleText } from './daemon-command.ts';
import { dumpsysCommand } from './dumpsys.ts';
import { failedStartsCommand } from './failed-starts.ts';
import { ExitCode, exitWhenOutputCloses, reportFailure } from './failures.ts';
import { initCommand } from './init.ts';
import { jobsCommand } from './jobs.ts';
import { logcatCommand } from './logcat.ts';
import { manifestCommand } from './manifest.ts';
import { notificationsCommand } from './notifications.ts';
import { psCommand } from './ps.ts';
import { serveCommand } from './serve.ts';
import { traceCommand } from './trace.ts';

const GROUPS: Record<string, Command[]> = {
  'Building:': [initCommand(), aidlCommand(), manifestCommand(), configCommand()],
  'Running:': [serveCommand(), ...appCommands()],
  'Looking:': [psCommand(), dumpsysCommand(), logcatCommand(), traceCommand()],
  'Asking:': [callCommand(), ...componentCommands(), notificationsCommand(), jobsCommand(), failedStartsCommand()],
};

function setUsageExitCode(command: Command): void {
  command.exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : ExitCode.Usage));
  command.commands.forEach(setUsageExitCode);
}

// The build puts this file in dist/.
const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const program = new Command('nodebinder')
  .description("Android's service model for Node.js")
  .version(version)
  .enablePositionalOptions()
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .addHelpText('after', exampleText(['serve apps/calculator', 'call --help']));
for (const [heading, commands] of Object.entries(GROUPS)) {
  for (const command of commands) program.addCommand(command.helpGroup(heading));
}
program.helpCommand('help [command]', 'show what a command takes');
setUsageExitCode(program);

// A daemon must outlive the reader of its log.
program.hook('preAction', (_, command) => {
  if (command.name() !== 'serve') exitWhenOutputCloses();
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
