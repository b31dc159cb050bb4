// npm run chaos -- [--kills 1000] [--seed 1]
import { parseArgs } from 'node:util';
import { runChaos } from './chaos.js';

const { values } = parseArgs({
  options: { kills: { type: 'string', default: '1000' }, seed: { type: 'string', default: '1' } },
});
const [kills, seed] = [Number(values.kills), Number(values.seed)];
if (!Number.isInteger(kills) || kills < 1 || !Number.isInteger(seed)) {
  console.error('--kills takes a whole number from 1 up, and --seed a whole number.');
  process.exit(2);
}

const seconds = () => Math.round(performance.now() / 1000);
const onProgress = (count) => count % 100 === 0 && console.error(`${count} kills after ${seconds()} s`);
const { baseline, end, faults, ...counts } = await runChaos({ kills, seed, onProgress });
const mebibytes = (key) => [baseline, end].map((it) => (it[key] / 2 ** 20).toFixed(1)).join(' -> ');

console.log(`seed ${seed}: ${counts.kills} kills in ${seconds()} s; ${counts.deaths} deaths, with poisoned starts
calls: ${counts.answered} answered, ${counts.died} rejected by a death
starts: ${counts.starts}, of which ${counts.startsDone} done and ${counts.startsDropped} reported as dropped
grandchildren: ${counts.grandchildren}; spares seen to become apps: ${counts.sparesUsed}
daemon, after the warm-up -> at the end: ${baseline.descriptors} -> ${end.descriptors} descriptors, \
heap ${mebibytes('heapBytes')} MiB, resident ${mebibytes('residentBytes')} MiB`);
for (const [kind, list] of Object.entries(faults)) {
  console.log([`${kind}: ${list.length}`, ...list.slice(0, 10)].join('\n  '));
  if (list.length > 0) process.exitCode = 1;
}
