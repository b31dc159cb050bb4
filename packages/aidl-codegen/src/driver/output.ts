import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BANNER } from '../emit/emit-file.ts';
import type { Reporter } from '../source/diagnostics.ts';

/** The text of each output file, by path. */
export type Output = ReadonlyMap<string, string>;

export function findChanged(output: Output): string[] {
  // Git on Windows may have changed the line ends.
  return [...output.keys()].filter((path) => readIfPresent(path)?.replaceAll('\r\n', '\n') !== output.get(path));
}

/** The banner need not come first: a tool may have put a licence above it. */
export function isHandWritten(path: string): boolean {
  const text = readIfPresent(path) ?? '';
  return text !== '' && !text.includes(BANNER);
}

/** Generated files whose source is gone. Only folders with current output are searched: others may be another run's. */
export function findOrphans(output: Output, roots: readonly string[]): string[] {
  const folders = new Set([...output.keys()].map((path) => dirname(path)));
  return [...folders]
    .flatMap((folder) => (isFolder(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []))
    .filter((path) => {
      const text = output.has(path) || !/\.[jt]s$/.test(path) ? undefined : readIfPresent(path);
      if (!text?.startsWith(BANNER)) return false;
      const source = text.slice(BANNER.length, text.indexOf('.aidl') + '.aidl'.length);
      return !roots.some((root) => existsSync(join(root, source)));
    });
}

/** Writes every file beside its target before replacing any, so that a full disk leaves the old output whole. */
export function writeChanged(output: Output, changed: readonly string[], reporter: Reporter): void {
  const temporary = (path: string): string => `${path}.${process.pid}.tmp`;
  const begun: string[] = [];
  let current = '';
  try {
    for (current of changed) {
      if (isFolder(current)) throw new Error('a folder is in its place');
      mkdirSync(dirname(current), { recursive: true });
      begun.push(temporary(current));
      writeFileSync(temporary(current), output.get(current) ?? '');
    }
    for (current of changed) renameSync(temporary(current), current);
  } catch (error) {
    for (const path of begun.filter((it) => existsSync(it))) rmSync(path);
    reporter.fileError(current, `cannot write the file: ${(error as Error).message}`, 'check the output folder');
  }
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // Whatever is wrong with the path is reported when it is written.
    return undefined;
  }
}
