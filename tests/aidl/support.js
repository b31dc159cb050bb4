import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { compile, formatDiagnostic } from 'nodebinder/aidl';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { intentFor, openSystem } from '../support/system.js';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export async function mustCompile(options) {
  const result = await compile(options);
  if (!result.ok) throw new Error(result.diagnostics.map(formatDiagnostic).join('\n'));
  return result;
}

/** Compiles the fixtures that the test app imports. Test files may do so at the same time: each write is atomic. */
export async function compileFixtures() {
  for (const name of ['current', 'previous', 'types', 'names']) {
    const parcelables = name === 'types' ? { 'com.example.types.Point': here('app/point.js') } : {};
    await mustCompile({
      inputs: [here(`fixtures/${name}`)],
      out: here(`app/generated/${name}`),
      js: true,
      parcelables,
    });
  }
}

/** Installs the app in `folder` for the tests of a suite. `bind` gives a client of the stub that `action` names. */
export function useApp(folder, packageName) {
  let system;
  beforeAll(async () => {
    system = await openSystem({ apps: [here(folder)] });
  });
  afterAll(() => system?.close());
  return {
    async bind(action, type, { as } = {}) {
      const context = await system.connect(as);
      return (await context.bind(intentFor(packageName, 'AidlService').setAction(action), type)).service;
    },
  };
}

/** A folder from which `nodebinder` can be imported. It is removed after the test. */
export function scratchFolder() {
  mkdirSync(here('generated'), { recursive: true });
  const dir = mkdtempSync(here('generated/scratch-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

/** Generated code must suit the strictest project that it is put in. */
const TSC_FLAGS = `
  --strict --erasableSyntaxOnly --verbatimModuleSyntax --isolatedModules --declaration --noUnusedLocals
  --noUnusedParameters --noImplicitOverride --noUncheckedIndexedAccess --exactOptionalPropertyTypes
  --ignoreConfig --noEmit --module nodenext --target es2022 --lib esnext --types node`;

/** What tsc has to say of the TypeScript under `dir`. */
export async function typeCheck(dir) {
  const files = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const args = [...TSC_FLAGS.trim().split(/\s+/), ...files.map((name) => join('.', name))];
  const { all, exitCode } = await execa('tsc', args, { cwd: dir, preferLocal: true, all: true, reject: false });
  return { output: all, exitCode };
}
