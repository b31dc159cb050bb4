import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { mustCompile, scratchFolder, typeCheck } from './support.js';

const corpus = process.env.NODEBINDER_CORPUS;

/** Returns the paths of the output. */
async function compileCorpus(dir, options) {
  const written = [];
  for (const { name, roots } of JSON.parse(readFileSync(join(corpus, 'sets.json'), 'utf8'))) {
    const inputs = roots.map((root) => join(corpus, root));
    const { files, diagnostics } = await mustCompile({ inputs, out: join(dir, name), ...options });
    expect(diagnostics.filter(({ severity }) => severity !== 'note')).toEqual([]);
    written.push(...files);
  }
  return written;
}

test('every set of real files compiles to TypeScript that type-checks', async ({ skip }) => {
  skip(!corpus, 'NODEBINDER_CORPUS is not set');
  const dir = scratchFolder();
  const entries = readdirSync(join(corpus, 'aidl'), { recursive: true, withFileTypes: true });
  const sources = entries.filter((entry) => entry.isFile() && entry.name.endsWith('.aidl'));
  expect(await compileCorpus(dir)).toHaveLength(sources.length);
  expect(await typeCheck(dir)).toEqual({ output: '', exitCode: 0 });
});

test('every set compiles to JavaScript that loads, with declarations that type-check', async ({ skip }) => {
  skip(!corpus, 'NODEBINDER_CORPUS is not set');
  const dir = scratchFolder();
  const modules = (await compileCorpus(dir, { js: true })).filter((path) => path.endsWith('.js'));
  expect(await typeCheck(dir)).toEqual({ output: '', exitCode: 0 });
  writeFiles(dir, { 'all.js': modules.map((path) => `import '.${path.slice(dir.length)}';`).join('\n') });
  expect(await execa(process.execPath, [join(dir, 'all.js')])).toMatchObject({ exitCode: 0, stderr: '' });
});
