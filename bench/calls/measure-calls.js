import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSystemServer } from 'nodebinder/server';
import { Child } from '../support/children.js';
import { showProgress } from '../support/progress.js';
import { median } from '../support/statistics.js';

const APP = new URL('../app', import.meta.url);
const CALLS = ['roundTrip', 'pipelined', 'records', 'bytes'];

/** A round trip's time depends on where the scheduler puts the two processes, so it is sampled more often. */
const SLICES = { roundTrip: 3 };

/** `daemon` holds the options of a contender of ours. A peer is a library that a user might pick instead. */
export const CONTENDERS = [
  { name: 'nodebinder', module: 'aidl', workloads: CALLS, daemon: {} },
  { name: 'nodebinder, Messenger', module: 'messenger', workloads: ['roundTrip', 'pipelined', 'oneWay'], daemon: {} },
  {
    name: 'nodebinder, polling',
    module: 'aidl',
    workloads: ['roundTrip', 'pipelined'],
    daemon: { busyPollMicros: 100 },
  },
  { name: 'bare socket', module: 'socket', workloads: ['roundTrip'] },
  ...[
    {
      name: 'process.send, JSON',
      module: 'process-send',
      args: ['json'],
      workloads: ['roundTrip', 'pipelined', 'records', 'oneWay'],
    },
    { name: 'process.send, advanced', module: 'process-send', args: ['advanced'], workloads: [...CALLS, 'oneWay'] },
    { name: 'birpc + msgpackr', module: 'birpc', workloads: CALLS },
    { name: 'Comlink', module: 'comlink', workloads: CALLS },
    { name: "Cap'n Web", module: 'capnweb', workloads: CALLS },
    { name: 'vscode-jsonrpc', module: 'jsonrpc', workloads: CALLS },
    { name: 'grpc-js', module: 'grpc', workloads: CALLS },
  ].map((peer) => ({ ...peer, isPeer: true })),
];

/** Gives `{ [contender]: { [workload]: { value, p99? } } }`, each figure the median of its rounds. */
export async function measureCalls({ contenders = /./, ...plan }) {
  const dir = mkdtempSync(join(tmpdir(), 'nodebinder-bench-'));
  const entrants = [];
  try {
    for (const contender of CONTENDERS.filter(({ name }) => contenders.test(name))) {
      showProgress(`calls: starting ${contender.name}`);
      const { module, args = [], daemon } = contender;
      const server = daemon && (await startSystemServer({ apps: [APP], log: { level: 'warn' }, ...daemon }));
      const child = new Child(new URL('./client.js', import.meta.url), [module, server?.dir ?? dir, ...args]);
      entrants.push({ ...contender, child, server });
      await child.answer();
    }
    return await runRounds(entrants, plan);
  } finally {
    await Promise.all(entrants.map(({ child, server }) => child.close().then(() => server?.close())));
    rmSync(dir, { recursive: true, force: true });
  }
}

async function runRounds(entrants, { rounds, ms, warmUpMs, workloads = /./ }) {
  const turns = [...CALLS, 'oneWay']
    .filter((workload) => workloads.test(workload))
    .map((workload) =>
      entrants.filter((it) => it.workloads.includes(workload)).map((it) => ({ ...it, workload, results: [] })),
    );

  showProgress('calls: warming up');
  for (const { child, workload } of turns.flat()) await child.ask({ workload, ms: warmUpMs });
  for (let round = 0; round < rounds; round++) {
    showProgress(`calls: round ${round + 1} of ${rounds}`);
    for (const row of turns) {
      const slices = SLICES[row[0]?.workload] ?? 1;
      for (let slice = 0; slice < slices; slice++) {
        // Each pass starts with another contender, so that none always follows the same one.
        for (const { child, workload, results } of rotate(row, round * slices + slice)) {
          results.push(await child.ask({ workload, ms: ms / slices }));
        }
      }
    }
  }

  const table = Object.fromEntries(entrants.map(({ name }) => [name, {}]));
  for (const { name, workload, results } of turns.flat()) {
    const figures = Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]);
    table[name][workload] = Object.fromEntries(figures);
  }
  return table;
}

function rotate(list, by) {
  return list.map((_, index) => list[(index + by) % list.length]);
}
