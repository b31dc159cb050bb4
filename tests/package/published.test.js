// What dist/ gives a user, as far as that shows without a registry. install.e2e.js has the rest.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { ROOT } from '../support/apps.js';

const require = createRequire(import.meta.url);
const TYPES = join(ROOT, 'dist/types');

/** A project that has the package's files and Node's types, and none of the package's dependencies. */
function makeProject(files) {
  const dir = mkdtempSync(join(tmpdir(), 'nb-types-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  cpSync(TYPES, join(dir, 'node_modules/nodebinder/dist/types'), { recursive: true });
  cpSync(join(ROOT, 'package.json'), join(dir, 'node_modules/nodebinder/package.json'));
  mkdirSync(join(dir, 'node_modules/@types'));
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(dir, 'node_modules/@types/node'));
  writeFiles(dir, { 'package.json': { type: 'module' }, ...files });
  return dir;
}

describe('the declarations', () => {
  test.each([
    ['nodenext', 'nodenext'],
    ['bundler', 'preserve'],
  ])('declare every export, and resolve with %s and without skipLibCheck', async (moduleResolution, module) => {
    const lines = [];
    for (const entry of ['nodebinder', 'nodebinder/view', 'nodebinder/server', 'nodebinder/aidl']) {
      lines.push(`export { ${Object.keys(await import(entry)).join(', ')} } from '${entry}';`);
    }
    const dir = makeProject({
      'tsconfig.json': { compilerOptions: { module, moduleResolution, target: 'es2022', strict: true, noEmit: true } },
      'exports.ts': lines.join('\n'),
      'usage.ts': `
        import type { Context } from 'nodebinder';
        import { startSystemServer } from 'nodebinder/server';
        const server = await startSystemServer({ restart: { delayMs: 1 } });
        export const context: Context = await server.connect();
        export const pid: number = (await server.waitFor('process-died')).process.pid;
        // @ts-expect-error
        await startSystemServer({ restart: { delayMs: 'soon' } });`,
    });
    const { stdout, status } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: dir, encoding: 'utf8' });
    expect(stdout).toBe('');
    expect(status).toBe(0);
  });

  test("hold nothing internal, and none of the daemon's machinery", () => {
    const files = readdirSync(TYPES, { recursive: true }).filter((name) => name.endsWith('.d.ts'));
    const machinery = /@internal|(?:class|interface) (?:Daemon|Lifecycle|Scope|SystemClient|Peer|Link|Store)\b/;
    expect(files.length).toBeGreaterThan(0);
    expect(files.filter((name) => machinery.test(readFileSync(join(TYPES, name), 'utf8')))).toEqual([]);
  });
});

test("a stack trace leads through the source maps to nodebinder's sources, which they hold", () => {
  const script = "import('nodebinder').then(({ Parcel }) => new Parcel().writeInt('one'))";
  const { stderr } = spawnSync(process.execPath, ['--enable-source-maps', '-e', script], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect(stderr).toMatch(/writeInt .*client-sdk\/src\/parcel\/parcel\.ts:\d+/);
  for (const name of readdirSync(join(ROOT, 'dist')).filter((file) => file.endsWith('.map'))) {
    const { sources, sourcesContent } = JSON.parse(readFileSync(join(ROOT, 'dist', name), 'utf8'));
    expect(sourcesContent.filter(Boolean), name).toHaveLength(sources.length);
  }
});

describe('the JSON Schemas', () => {
  const validatorOf = (name) => new Ajv({ strict: false }).compile(require(`nodebinder/${name}.schema.json`));

  test("the manifest's takes what the daemon takes, and refuses a misspelt key or a wrong value", () => {
    const isValid = validatorOf('manifest');
    expect(isValid(require('../../packages/system-server/test/manifest/samples/nodebinder.json'))).toBe(true);
    expect(isValid({ $schema: 'x', services: [{ name: '.Café' }] })).toBe(true);
    expect(isValid({ services: [{ name: '.A', exportd: true }] })).toBe(false);
    expect(isValid({ services: [{ name: '.A', exported: 'yes' }] })).toBe(false);
    expect(isValid({ services: [{ name: 'not a class' }] })).toBe(false);
    expect(isValid({ services: [{}] })).toBe(false);
  });

  test("the configuration's takes an app in both forms, and a limit that is turned off", () => {
    const isValid = validatorOf('config');
    expect(isValid({ apps: ['a', { dir: 'b', env: { X: '1' } }], idleMs: 'Infinity' })).toBe(true);
    expect(isValid({ apps: [{ env: {} }] })).toBe(false);
    expect(isValid({ idleMs: -1 })).toBe(false);
  });
});
