import { beforeEach, expect, test } from 'vitest';
import { AUTO, beside, leftovers, S, Simulation, service } from './simulation.js';

const [A, B, C] = [...'ABC'].map((name) => service(name));

let sim;
beforeEach(() => {
  sim = new Simulation();
});

const destroyed = () => sim.trace('*').match(/\w(?=\.onDestroy)/g) ?? [];

function expectComplete() {
  sim.settle();
  expect(sim.take('shutdown-complete')).toHaveLength(1);
  expect([leftovers(sim.machine), sim.clock.timers.size]).toEqual([{}, 0]);
}

test('pitfall 26: shutdown completes once, and refuses new work', () => {
  sim.machine.shutdown();
  sim.machine.shutdown();
  expect([sim.start('x'), sim.bind(1, 0), sim.machine.hold('h', S, 'cached')]).toEqual(Array(3).fill('shutting-down'));
  expectComplete();
});

test('clients are destroyed before what they bind, unrelated services at once, and processes end last', () => {
  for (const spec of [C, B, A]) sim.start('x', spec);
  sim.bind(1, AUTO, { from: A, to: B });
  sim.bind(2, AUTO, { from: B, to: C });
  sim.bind(3, AUTO);
  sim.skip();
  sim.blocked.add('A.onDestroy').add('B.onDestroy');
  sim.machine.shutdown();
  expect(destroyed()).toEqual(['A', 'S']);
  expect(sim.trace('c3')).toBe('disconnected died(shutdown)');
  sim.blocked.delete('A.onDestroy');
  expect(destroyed()).toEqual(['B']);
  expect(sim.take('exit')).toEqual([]);
  sim.blocked.clear();
  expect(destroyed()).toEqual(['C']);
  expect(sim.take('process-died').map(({ death }) => death.reason)).toEqual(Array(4).fill('shutdown'));
  expectComplete();
});

test('within a process, a service that is bound from there goes last', () => {
  const local = beside(S, 'L');
  sim.start('x', local);
  sim.start('x');
  sim.bind(1, AUTO, { from: S, to: local });
  sim.blocked.add('onDestroy');
  sim.machine.shutdown();
  expect(destroyed()).toEqual(['S']);
  sim.blocked.clear();
  expect(destroyed()).toEqual(['L']);
});

test('a cycle is broken before what it binds is destroyed', () => {
  for (const spec of [C, A, B]) sim.start('x', spec);
  sim.bind(1, AUTO, { from: A, to: B });
  sim.bind(2, AUTO, { from: B, to: A });
  sim.bind(3, AUTO, { from: B, to: C });
  sim.machine.shutdown();
  const order = destroyed();
  expect([order.length, order[0]]).toEqual([3, 'B']);
  expectComplete();
});

test('at the deadline everything is killed', () => {
  sim.blocked.add('onDestroy');
  sim.start('x', A);
  sim.bind(1, AUTO, { from: A, to: B });
  sim.settle();
  sim.machine.shutdown();
  sim.advance(4999);
  expect(sim.take('kill')).toEqual([]);
  sim.advance(1);
  expect(sim.take('kill')).toHaveLength(2);
  expectComplete();
});

test('S6: accepted starts are run if their process is on its way, and reported if it is not', () => {
  sim.blocked.add('onStartCommand');
  sim.start('waiting', A);
  sim.kill(A);
  sim.blocked.clear();
  sim.start('launching');
  sim.machine.shutdown();
  expect(sim.trace()).toBe('onCreate cmd(launching,0,1) onDestroy');
  expect(sim.take('start-dropped')).toMatchObject([{ intent: 'waiting', cause: { reason: 'shutdown' } }]);
  expectComplete();
});

test('a service that dies while it waits for its turn is not restarted', () => {
  sim.blocked.add('onDestroy');
  sim.start('x', A);
  sim.bind(1, AUTO, { from: A });
  sim.settle();
  sim.machine.shutdown();
  expect(sim.killAndWait()).toBeUndefined();
  sim.kill(A);
  expectComplete();
});
