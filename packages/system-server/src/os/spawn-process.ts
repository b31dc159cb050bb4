import { Socket, type SocketConstructorOpts } from 'node:net';
import type { Readable } from 'node:stream';
import { type OnOutput, OutputReader, Tail } from './child-output.ts';
import { InspectorWatch, inspectorArgs, withoutInspectorFlags } from './inspector-watch.ts';
import { launch } from './launch.ts';
import { killGroup, type Reaper, sendSignal } from './reaper.ts';

export interface SpawnOptions {
  readonly script: string;
  readonly reaper: Reaper;
  readonly nodeArgs?: readonly string[];
  /** Added to the daemon's environment; `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
  /** Never called after `exited` has resolved. */
  readonly onOutput?: OnOutput;
}

export interface ProcessExit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** Why the process could not be started. */
  readonly error?: Error;
  readonly stderrTail: string;
}

export interface SpawnedProcess {
  /** Undefined, like `channel`, if the process could not be started; `exited` then says why. */
  readonly pid: number | undefined;
  /** The other end of the child's descriptor 3, paused as by `pauseOnConnect`. The caller closes it. */
  readonly channel: Socket | undefined;
  /** Never rejects. */
  readonly exited: Promise<ProcessExit>;
  /** @internal */
  readonly inspector: InspectorWatch;
  /** SIGKILL, the default, goes to the whole group and any other signal to the child alone. Safe after its death. */
  kill(signal?: NodeJS.Signals): void;
}

/** Node sets these to talk to the process that it started, and they would mislead that one's children. */
const PRIVATE_VARIABLES = ['NODE_CHANNEL_FD', 'NODE_UNIQUE_ID', 'NODE_TEST_CONTEXT', 'WATCH_REPORT_DEPENDENCIES'];

/** Runs a script in a new Node process, whose descendants end with it. Never throws. */
export function spawnProcess(options: SpawnOptions): SpawnedProcess {
  const { script, reaper, nodeArgs = [], cwd, onOutput } = options;
  if (reaper.isClosed) return notStarted(Promise.resolve(new Error('The daemon is closed.')));

  const lineage = reaper.newLineage();
  const env: NodeJS.ProcessEnv = { ...inheritedEnvironment(), ...options.env, ...lineage.env };
  const userFlags = [env.NODE_OPTIONS, ...nodeArgs].join(' ');
  const launched = launch(process.execPath, [...inspectorArgs(userFlags), ...nodeArgs, '--', script], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  if (!launched.child) return notStarted(launched.failure);
  const { child, pid } = launched;
  lineage.started(pid);

  const inspector = new InspectorWatch(userFlags);
  const tail = new Tail();
  const stdout = new OutputReader(child.stdout as Readable, (line) => onOutput?.(line, 'stdout'));
  const stderr = new OutputReader(
    child.stderr as Readable,
    (line) => onOutput?.(line, 'stderr'),
    (line) => {
      if (inspector.consume(line)) return false;
      tail.add(line);
      return true;
    },
  );

  let isAlive = true;
  const exited = new Promise<ProcessExit>((resolve) => {
    child.once('exit', async (code, signal) => {
      // The pid cannot be reused while the group has members, but can once it has none. So this signal, in the turn
      // that reaped the child, is the last.
      isAlive = false;
      killGroup(pid);
      lineage.ended(pid);
      await Promise.all([stdout.drain(), stderr.drain()]);
      inspector.processEnded();
      resolve({ code, signal, stderrTail: tail.toString() });
    });
  });

  return {
    pid,
    channel: detach(child.stdio[3] as Socket),
    exited,
    inspector,
    kill(signal = 'SIGKILL'): void {
      if (isAlive) sendSignal(signal === 'SIGKILL' ? -pid : pid, signal);
    },
  };
}

function notStarted(failure: Promise<Error>): SpawnedProcess {
  const inspector = new InspectorWatch('');
  inspector.processEnded();
  const exited = failure.then((error) => ({ code: null, signal: null, error, stderrTail: '' }));
  return { pid: undefined, channel: undefined, exited, inspector, kill(): void {} };
}

function inheritedEnvironment(): NodeJS.ProcessEnv {
  const env = { ...process.env };
  for (const name of PRIVATE_VARIABLES) delete env[name];
  if (env.NODE_OPTIONS) env.NODE_OPTIONS = withoutInspectorFlags(env.NODE_OPTIONS);
  return env;
}

interface SocketInternals {
  _handle: object | null;
}

/**
 * Moves a stdio pipe to a socket that neither execa nor ChildProcess knows: both set unread pipes flowing, which
 * would lose data. Node has no public way to do so.
 */
function detach(pipe: Socket): Socket {
  const internals = pipe as unknown as SocketInternals;
  const handle = internals._handle;
  internals._handle = null;
  pipe.destroy();
  return new Socket({ handle, pauseOnCreate: true } as SocketConstructorOpts).on('error', () => {});
}
