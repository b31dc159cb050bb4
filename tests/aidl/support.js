import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { compile, formatDiagnostic } from 'nodebinder/aidl';
import { onTestFinished } from 'vitest';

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
