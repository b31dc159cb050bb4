import { Command, Option } from 'commander';
import { InputError } from '../input/problems.ts';
import { LOG_LEVELS, type LogLevel } from '../logging/log-record.ts';
import { RuntimeDirectoryError } from '../os/errors.ts';

/** Under npm one Ctrl-C arrives twice, so a signal this soon after the first is the same one. */
const DUPLICATE_SIGNAL_MS = 500;

interface ServeOptions {
  readonly dir?: string;
  readonly logLevel: LogLevel;
  readonly json?: boolean;
}

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the daemon until it is interrupted')
    .argument('<app-dir...>', 'the folders of the apps to install')
    .option('--dir <dir>', 'where clients find the daemon (default: NODEBINDER_DIR, or one for each user)')
    .addOption(new Option('--log-level <level>', 'the least level to log').choices(LOG_LEVELS).default('info'))
    .option('--json', 'log as JSON lines, even on a terminal')
    .addHelpText('after', '\nExample:\n  nodebinder serve apps/calculator apps/dashboard')
    .action(serve);
}

async function serve(apps: string[], options: ServeOptions): Promise<void> {
  // Loaded here so that other commands do not pay for the daemon.
  const { startDaemon } = await import('../server/start-daemon.ts');
  const { defaultDirectory } = await import('@nodebinder/client-sdk/internal');
  const interrupted = untilInterrupted();
  try {
    const log = { destination: 1, level: options.logLevel, format: options.json ? 'json' : undefined } as const;
    const daemon = await startDaemon({ apps, dir: options.dir ?? defaultDirectory(), log });
    const names = daemon.packages.apps().map(({ packageName }) => packageName);
    daemon.log.info('Serve', `Ready in ${daemon.directory.dir}, with ${names.join(', ')}`);
    daemon.log.info('Serve', `Shutting down on ${await interrupted}`);
    await daemon.close();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof RuntimeDirectoryError)) throw error;
    console.error(`error: ${error.message}`);
    process.exit(1);
  }
  // A log that nobody reads could otherwise keep the process alive.
  process.exit(0);
}

/** Resolves at the first signal. A later one ends the process at once, and the reaper then ends the apps. */
function untilInterrupted(): Promise<NodeJS.Signals> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(signal, () => {
        firstAt ??= performance.now();
        if (performance.now() - firstAt > DUPLICATE_SIGNAL_MS) process.exit(1);
        resolve(signal);
      });
    }
  });
}
