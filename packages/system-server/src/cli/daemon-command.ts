// What the commands that talk to a running daemon share.
import { Command, InvalidArgumentError } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import { CONFIG_FILE_NAME, findConfigFile, resolveFrom } from '../config/config-file.ts';
import { InputError } from '../input/problems.ts';
import { CommandError, ExitCode } from './failures.ts';

export interface DaemonFlags {
  readonly dir?: string;
  readonly config?: string;
  readonly json?: boolean;
}

export function daemonCommand(name: string, description: string, ...examples: string[]): Command {
  return withDaemonOptions(new Command(name), description, examples);
}

export function withDaemonOptions<C extends Command>(command: C, description: string, examples: string[]): C {
  return command
    .description(description)
    .optionsGroup('Finding the daemon:')
    .option(
      '--dir <dir>',
      "its directory (default: NODEBINDER_DIR, the configuration's, or one for each user)",
      notEmpty,
    )
    .option('--config <file>', `its configuration file (default: ./${CONFIG_FILE_NAME})`, notEmpty)
    .optionsGroup('Options:')
    .addHelpText('after', exampleText(examples));
}

export function exampleText(examples: readonly string[]): string {
  return `\nExample${examples.length > 1 ? 's' : ''}:${examples.map((line) => `\n  nodebinder ${line}`).join('')}`;
}

export function notEmpty(text: string): string {
  if (text === '') throw new InvalidArgumentError('It is empty.');
  return text;
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Runs `task` with a link to the daemon. The SDK is loaded here, so that `--help` does not pay for it. */
export async function withDaemon(flags: DaemonFlags, task: (client: AdminClient) => Promise<unknown>): Promise<void> {
  const { AdminClient, JOIN_MS } = await import('../admin/admin-client.ts');
  const dir = await findDirectory(flags);
  const client = await AdminClient.open(dir).catch((error: Error) => {
    if (error.name === 'DeadObjectException') throw new CommandError(error.message, ExitCode.NoDaemon);
    if (error.name !== 'TimeoutException') throw error;
    throw new CommandError(`The daemon in ${dir} gave no answer in ${JOIN_MS} ms. Is it suspended?`, ExitCode.NoDaemon);
  });
  try {
    await task(client);
  } catch (error) {
    const isLost = client.isDaemonGone && (error as Error).name === 'DeadObjectException';
    throw isLost ? new CommandError(`The daemon in ${dir} has gone.`, ExitCode.NoDaemon) : error;
  } finally {
    await client.close();
  }
}

async function findDirectory({ dir, config }: DaemonFlags): Promise<string> {
  const { defaultDirectory } = await import('@nodebinder/client-sdk/internal');
  const file = dir || process.env.NODEBINDER_DIR ? undefined : findConfigFile(config);
  return dir ?? (file && (await directoryIn(file))) ?? defaultDirectory();
}

/** Reads that one key, so that a mistake elsewhere in the file does not keep the user from a running daemon. */
async function directoryIn(file: string): Promise<string | undefined> {
  const { parseJsonSource } = await import('../input/json-source.ts');
  const { readTextFile } = await import('../input/text-file.ts');
  const source = parseJsonSource(readTextFile(file), file);
  const dir = (source.value as { dir?: unknown } | null)?.dir;
  if (dir === undefined) return undefined;
  if (typeof dir === 'string' && dir !== '') return resolveFrom(file, dir);
  throw new InputError({ file, line: source.lineOf(['dir']), message: 'dir must be a path.' });
}
