import Module, { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { AppInfo } from '../system/session-protocol.ts';

const SDK_NAME = 'nodebinder';
/** The build puts every entry point and chunk in one folder. */
export const SDK_URL = new URL('./index.js', import.meta.url).href;
const ENTRY_POINTS: ReadonlyMap<string, string> = new Map([
  [SDK_NAME, SDK_URL],
  [`${SDK_NAME}/view`, new URL('./view.js', import.meta.url).href],
]);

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
  internals._resolveFilename = (request, ...rest) => {
    const url = ENTRY_POINTS.get(request);
    return url ? fileURLToPath(url) : resolveFilename.call(Module, request, ...rest);
  };
  if (internals.registerHooks) {
    internals.registerHooks({ resolve });
    return;
  }
  const hook = `const urls = new Map(${JSON.stringify([...ENTRY_POINTS])});
    export const resolve = (name, context, next) =>
      urls.has(name) ? { url: urls.get(name), shortCircuit: true } : next(name, context);`;
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

function resolve(name: string, context: object, next: (name: string, context: object) => Resolved): Resolved {
  const url = ENTRY_POINTS.get(name);
  return url ? { url, shortCircuit: true } : next(name, context);
}

function findSdk(from: string): string | null {
  try {
    return createRequire(from).resolve(SDK_NAME);
  } catch {
    return null;
  }
}
