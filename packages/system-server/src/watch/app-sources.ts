import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { BuildFailure, Plugin } from 'esbuild';
import { InputError, type Problem } from '../input/problems.ts';
import { hash } from '../packages/compile-inputs.ts';
import { loadPrivateEsbuild, toProblem } from '../packages/compile-module.ts';
import { loadApp, MANIFEST_NAMES } from '../packages/load-app.ts';

/** How the module of a thread is named. */
const MODULE_URL = /new URL\(\s*['"](\.[^'"]+\.[cm]?[jt]s)['"]\s*,\s*import\.meta\.url/g;

export interface AppSources {
  /** A fingerprint of each file that the app's processes load or its loading reads; null for one that is absent. */
  readonly files: ReadonlyMap<string, string | null>;
  /** Why the app could not run as it now is. `files` is then incomplete. */
  readonly problems: readonly Problem[];
}

/** Follows the imports of the app's entry, short of packages. Data that the app writes is thus no source. */
export async function findSources(appDir: string): Promise<AppSources> {
  const files = new Map<string, string | null>();
  const add = (path: string): string => {
    const text = readOrNull(path);
    files.set(path, text === null ? null : hash(text));
    return text ?? '';
  };
  for (const name of [...MANIFEST_NAMES, 'package.json', 'tsconfig.json']) add(join(appDir, name));
  try {
    const roots = new Set([loadApp(appDir).entry]);
    const onFile = (path: string): void => {
      for (const [, relative = ''] of add(path).matchAll(MODULE_URL)) {
        const named = resolve(dirname(path), relative);
        const module = [named, named.replace(/js$/, 'ts')].find((each) => existsSync(each));
        if (module !== undefined && !files.has(module)) roots.add(module);
      }
    };
    for (const root of roots) await followImports(root, onFile);
    return { files, problems: [] };
  } catch (error) {
    if (error instanceof InputError) return { files, problems: error.problems };
    throw error;
  }
}

async function followImports(entry: string, onFile: (path: string) => void): Promise<void> {
  const plugin: Plugin = {
    name: 'sources',
    setup: (build) => build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => void onFile(path)),
  };
  const esbuild = loadPrivateEsbuild();
  try {
    await esbuild.build({
      absWorkingDir: dirname(entry),
      entryPoints: [entry],
      write: false,
      bundle: true,
      packages: 'external',
      platform: 'node',
      // Only a module may await at its top level, and only a script may be sloppy.
      format: entry.endsWith('.cjs') ? 'cjs' : 'esm',
      loader: { '.node': 'empty', '.wasm': 'empty' },
      logLevel: 'silent',
      plugins: [plugin],
    });
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors?.length ? new InputError(...errors.slice(0, 20).map((each) => toProblem(each, entry))) : error;
  } finally {
    await esbuild.stop();
  }
}

export function fingerprintOf(path: string): string | null {
  const text = readOrNull(path);
  return text === null ? null : hash(text);
}

function readOrNull(path: string): string | null {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return null;
  }
}
