import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { InspectOptions } from '../config/app-options.ts';
import { CONFIG_FILE_NAME, findConfigFile } from '../config/config-file.ts';
import { LOG_LEVELS, type LogLevel } from '../logging/log-record.ts';
import type { ServerOptions } from '../server/options.ts';
import { exampleText, notEmpty } from './daemon-command.ts';
import { reportFailure } from './failures.ts';

/** Under npm one Ctrl-C arrives twice, so a signal this soon after the first is the same one. */
const DUPLICATE_SIGNAL_MS = 500;

type Inspected = Record<string, InspectOptions>;

interface ServeFlags {
  readonly config?: string;
  readonly dir?: string;
  readonly stateDir?: string;
  readonly state: boolean;
  readonly watch?: boolean;
  readonly console?: boolean;
  readonly consolePort?: number;
  readonly inspect?: Inspected;
  readonly inspectBrk?: Inspected;
  readonly logLevel?: LogLevel;
  readonly json?: boolean;
}

export function serveCommand(): Command {
  return (
    new Command('serve')
      .description('run the daemon until it is interrupted')
      .argument('[app-dir...]', "apps to install beside the configuration's (default: this folder, if it is an app)")
      .option('--config <file>', `the configuration file (default: ./${CONFIG_FILE_NAME})`, notEmpty)
      .option(
        '--dir <dir>',
        "where clients find the daemon (default: NODEBINDER_DIR, the configuration's, or one for each user)",
        notEmpty,
      )
      .option('--state-dir <dir>', 'where jobs and durable starts are kept (default: under ~/.local/state)', notEmpty)
      .addOption(new Option('--no-state', 'keep nothing on disk').conflicts('stateDir'))
      .option('--watch', 'when a source changes, compile its AIDL and restart its app')
      .option('--console', 'serve a page that shows and drives the system, and print its address')
      .addOption(
        new Option('--console-port <port>', 'the same, on that port').argParser(toPort).implies({ console: true }),
      )
      .option(
        '--inspect <process[=port]>',
        'start that process under the inspector; may be repeated',
        inspecting(false),
      )
      .option('--inspect-brk <process[=port]>', 'the same, and have it wait for the debugger', inspecting(true))
      .addOption(new Option('--log-level <level>', 'the least level to log (default: info)').choices(LOG_LEVELS))
      .option('--json', 'log as JSON lines, even on a terminal')
      .addHelpText(
        'after',
        exampleText(['serve apps/calculator apps/dashboard', 'serve --watch --inspect com.example.calc']),
      )
      // Exits by itself, since a log that nobody reads could keep the process alive.
      .action((apps: string[], flags: ServeFlags) =>
        serve(apps, flags)
          .then(() => 0, reportFailure)
          .then(process.exit),
      )
  );
}

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a number up to 65535.');
}

function inspecting(wait: boolean): (text: string, earlier?: Inspected) => Inspected {
  return (text, earlier) => {
    const [, name, port] = /^([^=]+)(?:=(\d+))?$/.exec(text) ?? [];
    if (!name || Number(port) > 65_535)
      throw new InvalidArgumentError('Write it like com.example.calc, or com.example.calc=9230.');
    return { ...earlier, [name]: { port: port === undefined ? undefined : Number(port), wait } };
  };
}

async function serve(apps: string[], flags: ServeFlags): Promise<void> {
  // Loaded here so that other commands do not pay for the daemon.
  const { startDaemon } = await import('../server/start-daemon.ts');
  const { SystemServer } = await import('../server/system-server.ts');
  const { startConsole } = await import('../console/start-console.ts');
  const watching = flags.watch ? await import('../watch/watch-apps.ts') : undefined;
  const options = await gatherOptions(apps, flags);
  const interrupted = untilInterrupted();
  const daemon = await startDaemon(options);
  const server = new SystemServer(daemon);
  const closed = once(server, 'close');
  const watcher = watching && new watching.AppWatchers(daemon);
  try {
    await watcher?.whenReady();
    // Not logged: logs get passed around, and the address holds the token.
    if (flags.console) console.error(`Console: ${(await startConsole(server, { port: flags.consolePort })).url}`);
    const names = daemon.packages.apps().map(({ packageName }) => packageName);
    daemon.log.info(
      'Serve',
      `Ready in ${server.dir}, with ${names.join(', ') || 'no app. Add one with `nodebinder install`'}`,
    );
    await Promise.race([closed, interrupted.then((signal) => daemon.log.info('Serve', `Shutting down on ${signal}`))]);
  } finally {
    await server.close();
  }
}

/** A flag outranks the environment, and that the file. */
async function gatherOptions(appDirs: string[], flags: ServeFlags): Promise<ServerOptions> {
  const { defaultDirectory } = await import('@nodebinder/client-sdk/internal');
  const { loadConfig } = await import('../config/load-config.ts');
  const { MANIFEST_NAMES } = await import('../packages/load-app.ts');
  const { defaultStateDirectory } = await import('../store/state-directory.ts');
  const file = findConfigFile(flags.config);
  const config = file === undefined ? {} : loadConfig(file);
  const dir = flags.dir ?? (process.env.NODEBINDER_DIR || (config.dir as string | undefined)) ?? defaultDirectory();
  const keptIn = config.stateDir === undefined ? defaultStateDirectory(dir) : config.stateDir;
  const apps = [...(config.apps ?? []), ...appDirs];
  return {
    ...config,
    apps: apps.length === 0 && MANIFEST_NAMES.some((name) => existsSync(name)) ? ['.'] : apps,
    dir,
    stateDir: flags.state ? (flags.stateDir ?? keptIn) : null,
    inspect: { ...config.inspect, ...flags.inspect, ...flags.inspectBrk },
    log: {
      destination: config.log?.destination ?? 1,
      level: flags.logLevel ?? config.log?.level,
      format: flags.json ? 'json' : config.log?.format,
    },
  };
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
