import Module, { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { AppInfo } from '../system/session-protocol.ts';

const SDK_NAME = 'nodebinder';
/** The build puts every entry point and chunk in one folder. */
const SDK_URL = new URL('./index.js', import.meta.url).href;

interface Resolved {
  readonly url: string;
  readonly shortCircuit?: boolean;
}

interface ModuleInternals {
  /** From Node 22.15. */
  registerHooks?(hooks: { resolve: typeof resolve }): void;
  _resolveFilename(request: string, ...rest: unknown[]): string;
}

/**
 * Makes the app's `nodebinder` the host's own copy, if it would be another or none. On Node 20 that costs a thread,
 * so it is done only then.
 */
export function shareSdkWith({ entry, source }: Pick<AppInfo, 'entry' | 'source'>): void {
  const sdkFile = fileURLToPath(SDK_URL);
  const appsCopy = findSdk(source);
  // A compiled entry already names our copy.
  if (appsCopy === sdkFile || (appsCopy === null && entry !== source)) return;

  const internals = Module as unknown as ModuleInternals;
  const resolveFilename = internals._resolveFilename;
  internals._resolveFilename = (request, ...rest) =>
    request === SDK_NAME ? sdkFile : resolveFilename.call(Module, request, ...rest);
  if (internals.registerHooks) {
    internals.registerHooks({ resolve });
    return;
  }
  const redirect = JSON.stringify({ url: SDK_URL, shortCircuit: true });
  const hook = `export const resolve = (name, context, next) => name === '${SDK_NAME}' ? ${redirect} : next(name, context);`;
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

function resolve(name: string, context: object, next: (name: string, context: object) => Resolved): Resolved {
  return name === SDK_NAME ? { url: SDK_URL, shortCircuit: true } : next(name, context);
}

function findSdk(from: string): string | null {
  try {
    return createRequire(from).resolve(SDK_NAME);
  } catch {
    return null;
  }
}
