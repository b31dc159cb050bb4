import { Command } from 'commander';
import type { Dump } from '../server/dump.ts';
import { type DaemonFlags, daemonCommand, exampleText, withDaemon } from './daemon-command.ts';
import { usageError } from './failures.ts';
import { printJson, printNote } from './output.ts';

interface Listing<T> {
  readonly name: string;
  readonly description: string;
  /** Of a subcommand. */
  readonly example: string;
  readonly whenEmpty: string;
  pick(dump: Dump): readonly T[];
  print(entries: readonly T[]): void;
}

/** A command that lists something unless it is given one of its `subcommands`. */
export function listingCommand<T>(listing: Listing<T>, subcommands: readonly Command[]): Command {
  const { name, description, example, whenEmpty } = listing;
  const names = ['list', ...subcommands.map((each) => each.name())];
  const list = daemonCommand('list', 'list them, as with no subcommand', `${name} list --json`)
    .option('--json', 'print JSON')
    .allowExcessArguments()
    .action((flags: DaemonFlags, { args: [stray] }: Command) => {
      if (stray !== undefined) throw usageError(`${name} has no subcommand "${stray}". It has: ${names.join(', ')}.`);
      return withDaemon(flags, async ({ admin }) => {
        const entries = listing.pick(await admin.dump());
        if (flags.json) printJson(entries);
        else if (entries.length === 0) printNote(whenEmpty);
        else listing.print(entries);
      });
    });
  const command = new Command(name).description(description).addCommand(list, { isDefault: true });
  for (const subcommand of subcommands) command.addCommand(subcommand);
  return command.addHelpText('after', exampleText([name, `${name} ${example}`]));
}
