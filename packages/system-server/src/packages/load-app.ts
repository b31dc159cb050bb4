import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import type { AppOptions } from '../config/app-options.ts';
import { parseJsonSource } from '../input/json-source.ts';
import { InputError, type Problem } from '../input/problems.ts';
import { checkSource, problemAt } from '../input/source.ts';
import { closest, didYouMean } from '../input/suggest.ts';
import { readTextFile } from '../input/text-file.ts';
import { loadManifest } from '../manifest/load-manifest.ts';
import type { Manifest } from '../manifest/schema.ts';

export const MANIFEST_NAMES = ['AndroidManifest.xml', 'nodebinder.json'];
const ENTRY_EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts'];

/** An app as it lies on disk. Paths are absolute. */
export interface App extends Pick<AppOptions, 'env' | 'nodeArgs'> {
  readonly dir: string;
  readonly manifestFile: string;
  readonly manifest: Manifest;
  /** The module that exports the components, before `compileModule`. */
  readonly entry: string;
  readonly warnings: readonly Problem[];
}

/** Reads an app's folder without running any of its code. Throws an InputError. */
export function loadApp(appDir: string): App {
  const { dir, names } = openFolder(resolve(appDir));
  const manifestFile = findManifest(dir, names);
  const { manifest, warnings } = loadManifest(manifestFile);
  const entry = findEntry(dir, names);
  return { dir, manifestFile, manifest, entry, warnings: [...warnings, ...sharedExports(manifest, manifestFile)] };
}

/** The component `com.example.Foo` is the entry's export `Foo`. */
export function exportNameOf(className: string): string {
  return className.slice(className.lastIndexOf('.') + 1);
}

function openFolder(dir: string): { dir: string; names: string[] } {
  try {
    return { dir: realpathSync(dir), names: readdirSync(dir) };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const causes: Record<string, string> = {
      ENOENT: `There is no such folder.${didYouMean(basename(dir), namesIn(dirname(dir)))}`,
      ENOTDIR: 'This is a file. An app is the folder that holds its manifest.',
    };
    throw new InputError({ file: dir, message: causes[code ?? ''] ?? `The folder cannot be read (${message}).` });
  }
}

function findManifest(dir: string, names: string[]): string {
  const [name, second] = MANIFEST_NAMES.filter((candidate) => names.includes(candidate));
  if (second) throw new InputError({ file: dir, message: `The app has both ${name} and ${second}. Keep one.` });
  if (name) return join(dir, name);
  const misspelt = names.find((candidate) => closest(candidate, MANIFEST_NAMES));
  const hint = misspelt ? ` Rename "${misspelt}" if that is it.` : '';
  throw new InputError({ file: dir, message: `The app has no ${MANIFEST_NAMES.join(' or ')}.${hint}` });
}

function findEntry(dir: string, names: string[]): string {
  const file = join(dir, 'package.json');
  const source = names.includes('package.json') ? parseJsonSource(readTextFile(file), file) : undefined;
  const main = source && checkSource(source, z.object({ main: z.string().optional() })).main;
  const path = resolve(dir, main || 'index');
  const withExtensions = (stem: string): string[] => ENTRY_EXTENSIONS.map((extension) => stem + extension);
  const entry = [path, ...withExtensions(path), ...withExtensions(join(path, 'index'))].find(isFile);
  if (entry) return entry;

  if (!source || !main) {
    const message = 'The app has no entry. Set "main" in package.json to the module that exports its components.';
    throw new InputError({ file: source ? file : dir, message });
  }
  const hint = didYouMean(basename(path), namesIn(dirname(path))) || ' Correct it, or build the app first.';
  throw new InputError(problemAt(source, ['main'], `"main" is "${main}", which does not exist.${hint}`));
}

function sharedExports({ services, activities, receivers }: Manifest, file: string): Problem[] {
  const owners = new Map<string, string>();
  return [...services, ...activities, ...receivers].flatMap(({ name }) => {
    const exportName = exportNameOf(name);
    const other = owners.get(exportName);
    owners.set(exportName, name);
    return other
      ? { file, message: `${other} and ${name} are both the entry's export ${exportName}. Rename one.` }
      : [];
  });
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir);
  } catch {
    return [];
  }
}
