import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { closeSync, openSync } from 'node:fs';
import { execa, type Options } from 'execa';
import { hasCode } from './errors.ts';

export type Launch =
  | { readonly child: ChildProcess; readonly pid: number }
  | { readonly child?: undefined; readonly failure: Promise<Error> };

type LaunchOptions = Pick<Options, 'cwd' | 'env' | 'stdio'>;

/** Both ends of three pipes, and the pipe through which libuv learns whether the exec worked. */
const DESCRIPTORS_NEEDED = 8;

/** Starts a program as the leader of a new session and process group. Never throws. */
export function launch(file: string, args: readonly string[], options: LaunchOptions): Launch {
  // If another thread takes the last descriptors, Node makes a ChildProcess without `stdio`. execa throws on that
  // before it listens for the 'error' that follows, which would end the daemon. Only this channel reaches the object.
  let reported: Promise<Error> | undefined;
  const onCreated = (message: unknown): void => {
    reported = new Promise((resolve) => (message as { process: ChildProcess }).process.on('error', resolve));
  };
  subscribe('child_process', onCreated);
  try {
    requireFreeDescriptors();
    const subprocess = execa(file, args, {
      ...options,
      detached: true,
      extendEnv: false,
      buffer: false,
      reject: false,
      // It would install signal handlers in a program that embeds the daemon.
      cleanup: false,
    });
    if (subprocess.pid !== undefined) return { child: subprocess as unknown as ChildProcess, pid: subprocess.pid };
    return { failure: subprocess.then((result) => explain(result as unknown as Error & { originalMessage: string })) };
  } catch (error) {
    return { failure: reported ?? Promise.resolve(error as Error) };
  } finally {
    unsubscribe('child_process', onCreated);
  }
}

/** A spawn that runs out of descriptors halfway never gives back those it took, so it must not be tried. */
function requireFreeDescriptors(): void {
  const taken: number[] = [];
  try {
    while (taken.length < DESCRIPTORS_NEEDED) taken.push(openSync('/dev/null', 'r'));
  } catch (cause) {
    if (!hasCode(cause, 'EMFILE', 'ENFILE')) return;
    const { code } = cause as NodeJS.ErrnoException;
    const message = `Too many open files to start a process (${code}). Raise the limit with \`ulimit -n\`.`;
    throw Object.assign(new Error(message, { cause }), { code });
  } finally {
    for (const descriptor of taken) closeSync(descriptor);
  }
}

/** Node blames the program when it is the working directory that is missing; execa's message tells them apart. */
function explain(error: Error & { originalMessage: string; code?: string }): Error {
  return Object.assign(new Error(error.originalMessage, { cause: error.cause }), { code: error.code });
}
