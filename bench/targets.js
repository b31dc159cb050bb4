import { CONTENDERS } from './calls/measure-calls.js';

const PEERS = CONTENDERS.filter(({ isPeer }) => isPeer).map(({ name }) => name);

const atMost = (limit) => ({ limit: `at most ${limit}`, holds: (ratio) => ratio <= limit });
const atLeast = (limit) => ({ limit: `at least ${limit}`, holds: (ratio) => ratio >= limit });
const below = (limit) => ({ limit: `below ${limit}`, holds: (ratio) => ratio < limit });

/** What the project promises, as ratios within one run. */
export function judge({ calls, startUp }) {
  const rows = [...(calls ? callTargets(calls) : []), ...(startUp ? startUpTargets(startUp) : [])];
  return rows.map(([name, value, { limit, holds }]) => ({ name, value, limit, met: holds(value) }));
}

function callTargets(calls) {
  const of = (name, workload) => calls[name][workload].value;
  const among = (names, workload) => names.flatMap((name) => calls[name][workload]?.value ?? []);
  const overBest = (workload) => of('nodebinder', workload) / Math.max(...among(PEERS, workload));
  const [ours, floor] = [of('nodebinder', 'roundTrip'), of('bare socket', 'roundTrip')];
  return [
    ['round trip / the best peer', ours / Math.min(...among(PEERS, 'roundTrip')), below(1)],
    ['round trip / the bare socket', ours / floor, atMost(1.25)],
    ['with polling / the bare socket', of('nodebinder, polling', 'roundTrip') / floor, atMost(0.85)],
    ['128 in flight / the best peer', overBest('pipelined'), atLeast(4)],
    ['20-item records / the best peer', overBest('records'), atLeast(1.5)],
    ['512 KiB / the best peer', overBest('bytes'), atLeast(1)],
    ['one-way / process.send', of('nodebinder, Messenger', 'oneWay') / Math.max(...among(PEERS, 'oneWay')), atLeast(3)],
  ];
}

function startUpTargets({ forkMs, bindMs, restartMs, appMiB, bareMiB }) {
  return [
    ['bind to first reply / fork()', bindMs / forkMs, atMost(0.25)],
    ['SIGKILL to next reply / fork()', restartMs / forkMs, atMost(0.5)],
    ['idle app less bare Node, MB', ((appMiB - bareMiB) * 2 ** 20) / 1e6, atMost(15)],
  ];
}
