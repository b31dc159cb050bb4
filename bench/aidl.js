// How fast the AIDL compiler is on real files, and whether its time grows in step with its input.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile, formatDiagnostic } from 'nodebinder/aidl';

const ROUNDS = 5;
const CORPUS_LIMIT_MS = 2000;
/** For ten times the input. Quadratic growth would give 100. */
const RATIO_LIMIT = 15;

const scratch = mkdtempSync(join(tmpdir(), 'nodebinder-bench-'));

/** Compiles each list of inputs into an empty folder. */
async function measure(...inputLists) {
  const out = join(scratch, 'out');
  let files = 0;
  const start = performance.now();
  for (const [index, inputs] of inputLists.entries()) {
    const result = await compile({ inputs, out: join(out, String(index)) });
    if (!result.ok) throw new Error(result.diagnostics.map(formatDiagnostic).join('\n'));
    files += result.files.length;
  }
  const ms = performance.now() - start;
  rmSync(out, { recursive: true });
  return { ms, files };
}

function report(line, passed) {
  console.log(passed ? line : `${line}  OVER THE LIMIT`);
  if (!passed) process.exitCode = 1;
}

async function benchCorpus(corpus) {
  const sets = JSON.parse(readFileSync(join(corpus, 'sets.json'), 'utf8'));
  const { ms, files } = await measure(...sets.map(({ roots }) => roots.map((root) => join(corpus, root))));
  report(`corpus, first run: ${files} files in ${ms.toFixed(0)} ms`, ms < CORPUS_LIMIT_MS);
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Each interface imports the next, so that all form one cycle. */
function manyFiles(count) {
  const pairs = times(count / 2, (n) => {
    const next = `IService${(n + 1) % (count / 2)}`;
    const methods = times(
      8,
      (m) => `/** Method ${m}. */ Data${n} call${m}(in Data${n}[] data, ${next} next, long id);`,
    );
    return [
      [`IService${n}`, `import p.Data${n}; import p.${next}; interface IService${n} { ${methods.join('\n')} }`],
      [`Data${n}`, `parcelable Data${n} { int id = 1 << 4; @nullable String name; List<String> tags; byte[] body; }`],
    ];
  });
  return pairs.flat();
}

function oneFile(count) {
  const members = times(
    count,
    (n) => `const int C${n} = ${n} + 1; parcelable P${n} { int a; } P${n} m${n}(in P${n}[] p);`,
  );
  return [['IBig', `interface IBig { ${members.join('\n')} }`]];
}

function writeSources(files) {
  const root = mkdtempSync(join(scratch, 'src-'));
  mkdirSync(join(root, 'p'));
  for (const [name, text] of files) writeFileSync(join(root, 'p', `${name}.aidl`), `package p;\n${text}\n`);
  return [root];
}

async function benchGrowth(unit, generate, count) {
  const sources = [count, 10 * count].map((size) => writeSources(generate(size)));
  const samples = [[], []];
  await measure(sources[1]);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, inputs] of sources.entries()) samples[index].push((await measure(inputs)).ms);
  }
  const [small, large] = samples.map((list) => list.sort((first, second) => first - second)[ROUNDS >> 1]);
  const figures = `${count} in ${small.toFixed(0)} ms, ${10 * count} in ${large.toFixed(0)} ms`;
  report(`${unit}: ${figures}, ratio ${(large / small).toFixed(1)}`, large / small < RATIO_LIMIT);
}

try {
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
  if (process.env.NODEBINDER_CORPUS) await benchCorpus(process.env.NODEBINDER_CORPUS);
  else console.log('corpus: skipped, as NODEBINDER_CORPUS is not set');
  await benchGrowth('files', manyFiles, 400);
  await benchGrowth('methods in one file', oneFile, 500);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
