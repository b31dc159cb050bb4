import { beforeEach, describe, expect, test } from 'vitest';
import {
  BIND_ABOVE_CLIENT,
  BIND_IMPORTANT,
  BIND_NOT_PERCEPTIBLE,
  BIND_WAIVE_PRIORITY,
} from '../../src/lifecycle/index.ts';
import { AUTO, beside, leftovers, S, Simulation, service } from './simulation.js';

const [A, B, C] = [...'ABC'].map((name) => service(name));

let sim;
beforeEach(() => {
  sim = new Simulation({ restart: { crashLimit: 2 } });
});

describe('ranks', () => {
  test('M1, M2, M4: foreground in a callback, service while started, cached when empty', () => {
    sim.blocked.add('onStartCommand');
    sim.start('x');
    expect(sim.rankOf(S)).toBe('foreground');
    sim.blocked.clear();
    expect(sim.rankOf(S)).toBe('service');
    sim.stop();
    expect(sim.rankOf(S)).toBe('cached');
  });

  test.each([
    ['M5', 0, 'visible', 'foreground'],
    ['M6', BIND_IMPORTANT, 'foreground', 'foreground'],
    ['M6', BIND_ABOVE_CLIENT, 'foreground', 'visible'],
    ['M6', BIND_NOT_PERCEPTIBLE, 'perceptible', 'foreground'],
    ['M6', BIND_WAIVE_PRIORITY, 'cached', 'foreground'],
  ])('%s: flags %i from the foreground make the service %s and the client %s', (_, flags, lent, own) => {
    sim.machine.hold('top', A, 'foreground');
    sim.bind(1, AUTO | flags, { from: A });
    expect([sim.rankOf(S), sim.rankOf(A)]).toEqual([lent, own]);
  });

  test('M5: lending is transitive, needs no AUTO flag, and a cycle keeps nothing up', () => {
    for (const spec of [A, B, C]) sim.start('x', spec);
    sim.bind(1, 0, { from: B, to: C });
    sim.bind(2, 0, { from: C, to: B });
    sim.bind(3, 0, { from: A, to: B });
    sim.machine.hold('music', A, 'perceptible');
    expect([sim.rankOf(B), sim.rankOf(C)]).toEqual(['perceptible', 'perceptible']);
    sim.machine.release('music');
    expect([sim.rankOf(B), sim.rankOf(C)]).toEqual(['service', 'service']);
  });

  test('M5: a binding within a process changes nothing', () => {
    sim.start('x');
    sim.bind(1, AUTO | BIND_ABOVE_CLIENT, { from: S, to: beside(S, 'T') });
    expect(sim.rankOf(S)).toBe('service');
  });

  test('M5: a party outside any app lends as a foreground one, or as it says', () => {
    sim.bind(1, AUTO, { to: A });
    sim.bind(1, AUTO, { to: B, client: { id: 1, rank: 'service' } });
    expect([sim.rankOf(A), sim.rankOf(B)]).toEqual(['visible', 'service']);
  });
});

describe('the budget', () => {
  /** Returns the services whose processes the sample killed. */
  function sample(budget, sizes = {}) {
    const bytes = Object.entries(sizes).map(([name, size]) => [sim.processOf(service(name)), size]);
    sim.machine.sampleMemory(new Map(bytes), budget);
    sim.settle();
    return sim.take('process-died').map(({ processName, death }) => `${processName.at(-1)} ${death.reason}`);
  }

  test('M8: victims go from the lowest rank up, and no more than it takes', () => {
    sim.bind(1, AUTO, { to: A });
    sim.start('x', B);
    sim.start('x', C);
    sim.stop(C);
    expect(sample(300, { A: 100, B: 100, C: 100 })).toEqual([]);
    expect(sample(300, { A: 101 })).toEqual(['C memory']);
    expect(sample(300, { A: 250 })).toEqual(['B memory']);
    expect(sim.dump(A).state).toBe('running');
  });

  test('M9: within a rank, the least recently used goes first', () => {
    for (const spec of [A, B, C, A]) {
      sim.start('x', spec);
      sim.settle();
    }
    expect(sample(100, { A: 100, B: 100, C: 100 })).toEqual(['B memory', 'C memory']);
  });

  test('a process that is already dying is not counted', () => {
    sim.start('x', A);
    sim.start('x', B);
    sim.blocked.add('kill');
    sample(150, { A: 100, B: 100 });
    sample(150, { A: 100, B: 100 });
    expect(sim.take('kill')).toHaveLength(1);
  });

  test('a victim comes back only when it fits, however often, without nearing the crash limit', () => {
    sim.bind(1, AUTO, { to: A });
    sim.start('x');
    for (let round = 0; round < 4; round++) {
      expect(sample(300, { A: 250, S: 100 })).toEqual(['S memory']);
      sim.advance(10_000);
      sample(300, { A: 201 });
      expect([sim.dump().state, sim.clock.timers.size]).toEqual(['waiting-for-memory', 0]);
      sample(300, { A: 200 });
      expect(sim.dump()).toMatchObject({ state: 'running', crashes: 0 });
    }
  });

  test('an empty process gives way to a waiting service, but only if that makes enough room', () => {
    sim.bind(1, AUTO, { to: A });
    sim.bind(2, AUTO, { to: B });
    sim.start('x');
    expect(sample(300, { A: 210, B: 50, S: 100 })).toEqual(['S memory']);
    sim.unbind(2);
    expect(sample(300, { A: 210 })).toEqual([]);
    expect(sample(300, { A: 200 })).toEqual(['B memory']);
    expect([sim.dump().state, sim.dump(A).state]).toEqual(['running', 'running']);
  });

  test('room is not promised twice, and services of one process need it once', () => {
    const neighbour = beside(B, 'N');
    for (const spec of [A, B, neighbour]) sim.start('x', spec);
    sim.bind(1, AUTO, { to: C });
    sample(300, { A: 100, B: 100, C: 290 });
    sim.blocked.add('attach');
    sample(300, { C: 150 });
    sample(300, { B: 10, C: 150 });
    expect([A, B, neighbour].map((spec) => sim.dump(spec).state)).toEqual([
      'waiting-for-memory',
      'launching',
      'launching',
    ]);
  });

  test('a service that leaked past the budget is restarted, but ever more rarely', () => {
    const leak = () => [sample(300, { S: 50 }), sample(300, { S: 400 })].flat();
    const stateAfter = (ms) => {
      sim.advance(ms);
      sample(300);
      return sim.dump().state;
    };
    sim.start('x');
    expect(leak()).toEqual(['S memory']);
    expect(sim.machine.wantsMemorySamples).toBe(true);
    expect(stateAfter(0)).toBe('running');
    for (const waitMs of [120_000, 240_000]) {
      leak();
      expect([stateAfter(waitMs - 1), stateAfter(1)]).toEqual(['waiting-for-memory', 'running']);
    }
  });

  test('S21: a service that never fitted waits until a start asks for it, or a stop', () => {
    sim.start('x');
    sample(300, { S: 400 });
    sim.advance(1e6);
    sample(300);
    sim.skip();
    sim.start('y');
    expect(sim.trace()).toBe('onCreate cmd(y,0,2)');
    sample(300, { S: 400 });
    sim.stop();
    expect([leftovers(sim.machine), sim.machine.wantsMemorySamples]).toEqual([{}, false]);
  });
});
