import { availableParallelism, cpus, platform } from 'node:os';
import { parseArgs } from 'node:util';
import { measureCalls } from './calls/measure-calls.js';
import { formatReport } from './report.js';
import { showProgress } from './support/progress.js';
import { measureScale } from './system/measure-scale.js';
import { measureStartUp } from './system/measure-start-up.js';
import { judge } from './targets.js';

const USAGE = 'Usage: npm run bench -- [calls] [startUp] [scale] [--json] [--quick]';
const PARTS = { calls: measureCalls, startUp: measureStartUp, scale: measureScale };

const FULL = {
  calls: { rounds: 9, ms: 150, warmUpMs: 500 },
  startUp: { warmUps: 3, starts: 11, settleMs: 350 },
  scale: {
    processes: [10, 100],
    bindings: [1000, 10_000],
    references: [10_000, 100_000],
    operations: 200,
    idleMs: 12_000,
    fallMs: 30_000,
  },
};

/** Only shows that the benchmark works: its figures mean nothing. */
const QUICK = {
  calls: { rounds: 1, ms: 5, warmUpMs: 5 },
  startUp: { warmUps: 0, starts: 1, settleMs: 0 },
  scale: { processes: [1, 2], bindings: [10, 20], references: [100, 200], operations: 2, idleMs: 10, fallMs: 0 },
};

function readArguments() {
  try {
    const options = { json: { type: 'boolean' }, quick: { type: 'boolean' } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
    if (unknown !== undefined) throw new Error(`There is no part "${unknown}".`);
    return { ...values, parts: positionals.length > 0 ? positionals : Object.keys(PARTS) };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const { json, quick, parts } = readArguments();
const results = {
  machine: `Node ${process.versions.node} on ${platform()}, ${availableParallelism()} cores of ${cpus()[0]?.model}`,
};
for (const part of parts) results[part] = await PARTS[part]((quick ? QUICK : FULL)[part]);
results.targets = judge(results);
showProgress('');
console.log(json ? JSON.stringify(results, null, 2) : formatReport(results));
if (!quick && !results.targets.every(({ met }) => met)) process.exitCode = 1;
