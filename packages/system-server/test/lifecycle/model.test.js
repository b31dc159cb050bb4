import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BIND_IMPORTANT, RANKS } from '../../src/lifecycle/index.ts';
import { Model } from './model.js';
import { AUTO, beside, leftovers, service } from './simulation.js';

const SEED = Number(process.env.NODEBINDER_MODEL_SEED ?? 1);
const RUNS = Number(process.env.NODEBINDER_MODEL_RUNS ?? 1000);

const A = service('A');
const SERVICES = [
  A,
  beside(A, 'B'),
  service('C', { packageName: A.packageName }),
  service('D'),
  service('E', { isolated: true }),
];

const index = fc.nat(11);
const spec = fc.constantFrom(...SERVICES);
const choices = fc.record({ lane: index, mode: fc.nat(3), yes: fc.boolean() });
const reason = fc.constantFrom('signal', 'signal', 'exception');

/** Calls `use` with one of the table's values, if it has any. */
function withOne(table, n, use) {
  if (table.size > 0) use([...table.values()][n % table.size]);
}

/** An app process, or one of two outside programs. */
function clientOf(model, n) {
  const process = [...model.processes.values()][n % 6];
  return process ? { id: process.processId, processId: process.processId } : { id: -1 - (n % 2) };
}

/** By name: the weight, the arguments, and what it does. */
const ACTIONS = {
  start: [10, [spec], (model, service) => model.start(service)],
  stop: [4, [spec], (model, { component }) => model.machine.stop(component)],
  stopSelf: [
    3,
    [index, fc.integer({ min: -1, max: 3 })],
    (model, n, id) => withOne(model.instances, n, (instance) => model.stopSelf(instance, id)),
  ],
  bind: [
    12,
    [index, fc.nat(1), spec, fc.constantFrom('x', 'y'), fc.constantFrom(0, AUTO, AUTO | BIND_IMPORTANT)],
    (model, n, ...request) => model.bind(clientOf(model, n), ...request),
  ],
  unbind: [
    8,
    [index],
    (model, n) => withOne(model.links, n, (link) => model.unbind(link.client.id, link.connectionId)),
  ],
  clientGone: [1, [index], (model, n) => model.clientGone(clientOf(model, n).id)],
  work: [20, [index, choices], (model, n, how) => withOne(model.processes, n, (process) => model.work(process, how))],
  settle: [8, [choices], (model, how) => model.settle(how)],
  die: [6, [index, reason], (model, n, why) => withOne(model.processes, n, (process) => model.die(process, why))],
  // Chance alone seldom kills one service at the same point often enough to reach a limit.
  crashLoop: [
    2,
    [spec, fc.nat(6), fc.nat(4), choices],
    (model, { processName }, kills, steps, how) => {
      for (let kill = 0; kill < kills; kill++) {
        model.clock.advance(40);
        const process = [...model.processes.values()].find((each) => each.processName === processName);
        if (!process) return;
        for (let step = 0; step < steps && model.processes.has(process.processId); step++) model.work(process, how);
        model.die(process, 'signal');
        model.check();
      }
    },
  ],
  kill: [
    1,
    [index],
    (model, n) => withOne(model.processes, n, ({ processId }) => model.machine.kill(processId, { reason: 'anr' })),
  ],
  spare: [1, [index], (model, n) => withOne(model.processes, n, ({ processId }) => model.machine.spare(processId))],
  forceStop: [1, [spec], (model, { packageName }) => model.machine.forceStop(packageName)],
  hold: [
    2,
    [fc.nat(1), fc.constantFrom(...SERVICES.slice(0, 4)), fc.constantFrom(...RANKS)],
    (model, n, ...where) => model.machine.hold(`h${n}`, ...where),
  ],
  release: [2, [fc.nat(1)], (model, n) => model.machine.release(`h${n}`)],
  sampleMemory: [
    2,
    [fc.nat(100), fc.nat(400)],
    (model, size, budget) =>
      model.machine.sampleMemory(new Map([...model.processes.keys()].map((id) => [id, size + id])), budget),
  ],
  advance: [6, [fc.constantFrom(10, 40, 300, 1100)], (model, ms) => model.clock.advance(ms, () => model.check())],
};

const action = fc.oneof(
  ...Object.entries(ACTIONS).map(([name, [weight, args]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), ...args),
  })),
);

const limits = fc.record({
  restart: fc.record({
    delayMs: fc.constantFrom(10, 0),
    maxDelayMs: fc.constant(40),
    resetAfterMs: fc.constant(1000),
    crashLimit: fc.constantFrom(16, 3),
  }),
  idleMs: fc.constantFrom(250, 0),
  anrMs: fc.constant(500),
  attachMs: fc.constant(1000),
  exitMs: fc.constant(50),
  shutdownMs: fc.constant(200),
  maxQueuedStarts: fc.constantFrom(100, 3),
  maxBindings: fc.constantFrom(100, 2),
});

/** Everybody lets go, and the system must empty itself. */
function windDown(model) {
  for (const { client } of [...model.links.values()]) model.clientGone(client.id);
  for (const { component } of SERVICES) model.machine.stop(component);
  for (const name of ['h0', 'h1']) model.machine.release(name);
  model.settle();
  model.clock.advance(250);
  model.settle();
}

function run(model, actions) {
  for (const [name, ...args] of actions) {
    ACTIONS[name][2](model, ...args);
    model.check();
  }
}

test('random histories keep every invariant, lose no start, and leave nothing behind', () => {
  const seen = new Set();
  const history = fc.array(action, { maxLength: 120, size: 'max' });
  const duringShutdown = fc.option(fc.array(action, { maxLength: 20, size: 'max' }), { freq: 2 });

  const property = fc.property(limits, history, duringShutdown, (options, actions, lastActions) => {
    const model = new Model(options);
    run(model, actions);
    if (lastActions) {
      model.machine.shutdown();
      run(model, lastActions);
      model.settle();
      expect(model.complete).toBe(true);
    } else {
      windDown(model);
    }
    model.check();
    expect([...model.starts.values()].filter(({ fate, vouchedFor }) => fate === 'owed' && !vouchedFor)).toEqual([]);
    expect([leftovers(model.machine), model.processes.size, model.clock.timers.size]).toEqual([{}, 0, 0]);
    for (const each of model.seen) seen.add(each);
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });

  const hardCases = [
    'retry-limit',
    'redelivery-limit',
    'crash-limit',
    'launch-timeout',
    'anr',
    'waiting-for-memory',
    'onRebind',
    'idle',
  ];
  expect(hardCases.filter((each) => !seen.has(each))).toEqual([]);
});
