import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../../system-server/test/folder.js';
import { compile } from '../src/index.ts';

export { folderWith, writeFiles } from '../../system-server/test/folder.js';

/** Writes `files` under a new `src` folder, and returns the options that compile it to `out` beside it. */
export function project(files) {
  const dir = folderWith(Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/${name}`, text])));
  return { inputs: [join(dir, 'src')], out: join(dir, 'out') };
}

export async function compileFiles(files, options) {
  const paths = project(files);
  return { ...(await compile({ ...paths, ...options })), output: readTree(paths.out) };
}

/** The text of each file under `dir`, by relative path. */
export function readTree(dir) {
  const names = statSync(dir, { throwIfNoEntry: false }) ? readdirSync(dir, { recursive: true }) : [];
  const files = names.filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(dir, name), 'utf8')]));
}
