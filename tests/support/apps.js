import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as sdk from 'nodebinder';
import { writeFiles } from '../../packages/system-server/test/folder.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');

/** Every app's source starts with this: the whole SDK by name, and the helpers of in-app.js. */
const PRELUDE = [
  `import { ${Object.keys(sdk).join(', ')} } from 'nodebinder';`,
  `import { trace, rpc, expose, IRpc } from ${JSON.stringify(new URL('./in-app.js', import.meta.url).href)};`,
].join(' ');

/**
 * Writes an app to a temporary folder, with `nodebinder` installed. A component is a manifest entry, or just its
 * export's name if it is exported. `source` is the entry; `files` are written as they are.
 */
export function writeApp({ source = '', files = {}, ...manifest }) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'nb-app-')));
  for (const kind of ['services', 'activities', 'receivers']) {
    manifest[kind] &&= manifest[kind].map((it) => (typeof it === 'string' ? { name: `.${it}`, exported: true } : it));
  }
  writeFiles(dir, {
    'package.json': { type: 'module', main: 'index.js' },
    'nodebinder.json': manifest,
    'index.js': `${PRELUDE}${source}`,
    ...files,
  });
  mkdirSync(join(dir, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(dir, 'node_modules/nodebinder'));
  return { dir, remove: () => rmSync(dir, { recursive: true, force: true }) };
}

export function intentFor(packageName, name) {
  return new sdk.Intent().setClassName(packageName, `.${name}`);
}
