import { randomUUID } from 'node:crypto';
import { mkdir, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, parse, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { InputError, type Problem } from '../input/problems.ts';
import { CompileInputs, hash } from './compile-inputs.ts';
import { IMPORT_META, inPlacePlugin, TYPESCRIPT_FILE } from './compile-plugin.ts';

/** Raise this when the same sources should give another output. */
const OUTPUT_VERSION = '1';

export interface CompileOptions {
  readonly cacheDir: string;
  /** The `file:` URL that `nodebinder` resolves to, so that the app and its host share one SDK. */
  readonly sdkUrl: string;
}

/** Compiles in progress, by output file: processes of one app often start together. */
const running = new Map<string, Promise<void>>();

/**
 * Returns a file that plain Node can import: a JavaScript file as it is, a TypeScript one compiled into the cache.
 * Stack traces point at the sources if source maps are enabled before the import. Rejects with an InputError.
 */
export async function compileModule(file: string, { cacheDir, sdkUrl }: CompileOptions): Promise<string> {
  if (!TYPESCRIPT_FILE.test(file)) return file;
  const entry = await realpath(file).catch((error: NodeJS.ErrnoException) => {
    throw new InputError({ file, message: error.code === 'ENOENT' ? 'There is no such file.' : error.message });
  });
  await mkdir(cacheDir, { recursive: true, mode: 0o700 });
  // Node loads a module by its real path, and the source map's paths are relative to that.
  const output = join(await realpath(cacheDir), `${parse(entry).name}-${hash(OUTPUT_VERSION, entry, sdkUrl)}.mjs`);

  // A compile that is under way may have read its sources before the latest edit, so check again after it.
  while (running.has(output)) await running.get(output)?.catch(() => {});
  if (!CompileInputs.areCurrent(stampOf(output))) {
    const compiling = compile(entry, output, sdkUrl).finally(() => running.delete(output));
    running.set(output, compiling);
    await compiling;
  }
  return output;
}

async function compile(entry: string, output: string, sdkUrl: string): Promise<void> {
  const inputs = new CompileInputs();
  const esbuild = loadPrivateEsbuild();
  let code: Uint8Array;
  try {
    const { outputFiles } = await esbuild.build({
      absWorkingDir: dirname(entry),
      entryPoints: [entry],
      outfile: output,
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.19',
      // Node's own choice among a package's files, not a bundler's.
      conditions: ['module-sync', 'node-addons'],
      mainFields: ['main'],
      // Intents name a component by its class's name, and Node runs every import whether it is used or not.
      keepNames: true,
      ignoreAnnotations: true,
      define: { 'import.meta': IMPORT_META },
      banner: {
        js: `import { createRequire as __nodebinderRequire } from 'node:module'; const require = __nodebinderRequire(${JSON.stringify(entry)});`,
      },
      sourcemap: 'inline',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [inPlacePlugin(sdkUrl, inputs)],
    });
    code = (outputFiles[0] as Esbuild.OutputFile).contents;
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>;
    throw errors?.length ? new InputError(...errors.slice(0, 20).map((message) => toProblem(message, entry))) : error;
  } finally {
    await esbuild.stop();
  }
  inputs.addOutput(output, code);
  await writeAtomically(output, code);
  await writeAtomically(stampOf(output), JSON.stringify(inputs.fingerprints));
}

/** Each copy of the module owns a child process. Stopping a shared copy would break a host that uses esbuild too. */
export function loadPrivateEsbuild(): typeof Esbuild {
  const require = createRequire(import.meta.url);
  const id = require.resolve('esbuild');
  const shared = require.cache[id];
  delete require.cache[id];
  try {
    return require(id);
  } finally {
    if (shared) require.cache[id] = shared;
    else delete require.cache[id];
  }
}

export function toProblem({ text: message, location }: Esbuild.Message, entry: string): Problem {
  if (!location) return { file: entry, message };
  // esbuild counts bytes from 0, and editors count characters from 1.
  const column = Buffer.from(location.lineText).toString('utf8', 0, location.column).length + 1;
  return { file: resolve(dirname(entry), location.file), line: location.line, column, message };
}

function stampOf(output: string): string {
  return `${output}.inputs.json`;
}

async function writeAtomically(file: string, data: string | Uint8Array): Promise<void> {
  const temporary = `${file}.${randomUUID()}.tmp`;
  try {
    await writeFile(temporary, data);
    await rename(temporary, file);
  } finally {
    await rm(temporary, { force: true });
  }
}
