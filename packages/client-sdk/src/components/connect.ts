import { closeSync, openSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkOptions, watchOptions } from '../binder/call-options.ts';
import type { CallOptions } from '../binder/ibinder.ts';
import { badArgument } from '../content/checks.ts';
import { DeadObjectException } from '../errors/exceptions.ts';
import { checkOwnDirectory, defaultDirectory } from '../system/directory.ts';
import { pidProofPath, SYSTEM_SOCKET_NAME } from '../system/session-protocol.ts';
import { SystemClient } from '../system/system-client.ts';
import type { Address } from '../wire/frame.ts';
import { Context, createContext, SCOPE } from './context.ts';
import { Scope } from './scope.ts';

export interface ConnectOptions extends CallOptions {
  /** The daemon's directory. Default: NODEBINDER_DIR, or else one for each user. */
  readonly dir?: string | URL | undefined;
}

/** The Context of a program that the daemon did not start. It keeps the program running until it is closed. */
export class ClientContext extends Context {
  /** Resolves after `close`, and when the daemon has gone. */
  get closed(): Promise<void> {
    return this[SCOPE].system.whenClosed;
  }

  /** Ends its bindings, and rejects its calls in flight. Safe to repeat. */
  async close(): Promise<void> {
    const scope = this[SCOPE];
    scope.end();
    await scope.system.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** Joins a running system as an outsider, who may use exported components that need no permission. */
export async function connect(options: ConnectOptions = {}): Promise<ClientContext> {
  if (typeof options !== 'object' || options === null) throw badArgument('The options', '{ dir }', options);
  const { dir: given = defaultDirectory() } = options;
  const dir = given instanceof URL && given.protocol === 'file:' ? fileURLToPath(given) : given;
  if (typeof dir !== 'string' || dir === '') throw badArgument('dir', "the path of the daemon's directory", dir);
  checkOptions(options);
  return contextFor(await joinSystem(dir, options));
}

/** @internal */
export async function joinSystem(dir: string, options: CallOptions, ticket?: Address): Promise<SystemClient> {
  const abandon = new AbortController();
  const stopWatching = watchOptions(options, (reason) => abandon.abort(reason));
  try {
    checkOwnDirectory(dir);
    const system = await SystemClient.join(join(resolve(dir), SYSTEM_SOCKET_NAME), ticket, abandon.signal);
    await provePid(system);
    return system;
  } catch (error) {
    throw abandon.signal.aborted ? abandon.signal.reason : explain(error, dir);
  } finally {
    stopWatching();
  }
}

/** @internal */
export function contextFor(system: SystemClient): ClientContext {
  return createContext(ClientContext, new Scope(system));
}

/** Node cannot ask a socket who is at its other end, so we show the daemon a file that only we have open. */
async function provePid(system: SystemClient): Promise<void> {
  const path = pidProofPath(system.socketPath);
  let fd: number | undefined;
  try {
    fd = openSync(path, 'wx', 0o600);
    await system.session.confirmPid(process.pid, fd);
  } catch (error) {
    await system.close();
    throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
    rmSync(path, { force: true });
  }
}

function explain(cause: unknown, dir: string): unknown {
  const { code } = cause as NodeJS.ErrnoException;
  if (code !== 'ENOENT' && code !== 'ECONNREFUSED' && code !== 'ENOTDIR') return cause;
  return new DeadObjectException(
    `No system_server is running in ${dir}. Start one with \`nodebinder serve <app-dir>\`, or give the right dir.`,
    { cause },
  );
}
