import { beforeEach, describe, expect, test } from 'vitest';
import { Lifecycle } from '../../src/lifecycle/index.ts';
import { AUTO, beside, FakeClock, leftovers, S, Simulation, service } from './simulation.js';

let sim;
beforeEach(() => {
  sim = new Simulation();
});

const deaths = () => sim.take('process-died').map(({ death }) => death.reason);

describe('idleness', () => {
  test('a settled system has no timers', () => {
    sim.start('A');
    sim.bind(1, AUTO, { to: service('T') });
    sim.settle();
    expect(sim.clock.timers.size).toBe(0);
  });

  test('M7: an empty process exits idleMs after its last onDestroy returned', () => {
    sim.blocked.add('onDestroy');
    sim.start('A');
    sim.stop();
    sim.advance(10_000);
    sim.blocked.clear();
    sim.advance(29_999);
    expect(deaths()).toEqual([]);
    sim.advance(1);
    expect(deaths()).toEqual(['idle']);
    expect([leftovers(sim.machine), sim.clock.timers.size]).toEqual([{}, 0]);
  });

  test('M7: reuse cancels the exit', () => {
    sim.start('A');
    sim.stop();
    sim.advance(29_999);
    sim.start('B');
    sim.advance(60_000);
    expect(deaths()).toEqual([]);
  });

  test('a request during the exit goes to a fresh process, once the old one is gone, and counts for nothing', () => {
    sim.blocked.add('exit');
    sim.start('A');
    sim.stop();
    sim.advance(30_000);
    sim.skip();
    sim.start('B');
    sim.advance(1999);
    expect(sim.take('launch')).toHaveLength(1);
    sim.advance(1);
    expect(sim.trace()).toBe('onCreate cmd(B,0,1)');
    expect(deaths()).toEqual(['idle']);
    expect(sim.dump()).toMatchObject({ crashes: 0, restarts: 0, lastDeath: null });
  });

  test('a process that nobody wants any more is not launched', () => {
    sim.start('A');
    sim.settle();
    sim.machine.forceStop(S.packageName);
    sim.bind(1, AUTO);
    sim.unbind(1);
    sim.settle();
    expect(sim.take('launch')).toHaveLength(1);
    expect(leftovers(sim.machine)).toEqual({});
  });

  test('M7: each instance of an isolated service has its own process, killed after onDestroy', () => {
    const isolated = { ...S, isolated: true };
    sim.start('A', isolated);
    sim.settle();
    sim.stop();
    sim.start('B', isolated);
    sim.start('C', beside(S, 'T'));
    expect(sim.trace()).toBe('onCreate cmd(A,0,1) onDestroy onCreate cmd(B,0,1)');
    expect(sim.take('launch').map((launch) => launch.isolated)).toEqual([true, false, true]);
    expect(deaths()).toEqual(['idle']);
  });
});

describe('launching', () => {
  test('M12, B15: a process that does not attach in time is killed, and its services brought down', () => {
    sim.blocked.add('attach').add('kill');
    sim.start('A');
    sim.bind(1, AUTO);
    sim.advance(9999);
    expect(sim.trace('c1')).toBe('');
    sim.advance(1);
    expect(sim.trace('c1')).toBe('died(launch-failure)');
    expect(sim.take('start-dropped')).toMatchObject([{ intent: 'A', cause: { death: { reason: 'launch-timeout' } } }]);
    expect(sim.machine.attached(sim.processOf())).toBe(false);
    expect(sim.dump().state).toBe('given-up');
  });

  test.each(['launch-failure', 'exception', 'exit'])(
    '%s before attaching is final, and the client learns why',
    (reason) => {
      const death = { reason, stack: 'at main.js:1' };
      sim.blocked.add('attach');
      sim.bind(1, AUTO);
      expect(sim.killAndWait(S, death)).toBeUndefined();
      expect(sim.take('binding-died')).toMatchObject([{ cause: { reason: 'launch-failure', death } }]);
    },
  );

  test('a kill before attaching is followed by a restart, with the start untouched', () => {
    sim.blocked.add('attach');
    sim.start('A');
    sim.killAndWait();
    sim.blocked.clear();
    expect(sim.trace()).toBe('onCreate cmd(A,0,1)');
  });
});

describe('not responding', () => {
  test('M10, M11: a slow callback is an ANR; after the kill, the restart rules apply', () => {
    sim.blocked.add('onStartCommand');
    sim.start('A');
    sim.start('B', beside(S, 'T'));
    sim.advance(19_999);
    expect(sim.take('anr')).toEqual([]);
    sim.advance(1);
    const processId = sim.processOf();
    expect(sim.take('anr')).toEqual([
      { type: 'anr', processId, component: 'S', callback: 'onStartCommand', limitMs: 20_000 },
    ]);
    sim.skip();
    sim.machine.kill(processId, { reason: 'anr', stack: 'at spin' });
    sim.advance(100);
    expect(sim.trace()).toBe('onCreate cmd(A,2,1)');
    expect(sim.machine.snapshot().recentDeaths).toMatchObject([{ reason: 'anr', stack: 'at spin', signal: 'SIGKILL' }]);
  });

  test('M10: time spent in the queue, or waiting for the process, does not count', () => {
    sim.blocked = new Set(['attach', 'onCreate', 'onStartCommand', 'onDestroy']);
    sim.start('A');
    sim.stop();
    for (const [step, ms] of [
      ['attach', 9000],
      ['onCreate', 19_000],
      ['onStartCommand', 19_000],
    ]) {
      sim.advance(ms);
      sim.blocked.delete(step);
    }
    sim.advance(19_999);
    expect(sim.take('anr')).toEqual([]);
    sim.advance(1);
    expect(sim.take('anr')).toMatchObject([{ callback: 'onDestroy' }]);
  });

  test('pitfall 5: a spared process gets its full time again', () => {
    sim.blocked.add('onCreate');
    sim.start('A');
    sim.advance(50_000);
    expect(sim.take('anr')).toHaveLength(1);
    sim.machine.spare(sim.processOf());
    sim.advance(19_999);
    expect(sim.take('anr')).toHaveLength(0);
    sim.advance(1);
    expect(sim.take('anr')).toHaveLength(1);
  });

  test('Infinity turns the watchdog off', () => {
    sim = new Simulation({ anrMs: Infinity });
    sim.blocked.add('onCreate');
    sim.start('A');
    sim.settle();
    expect(sim.clock.timers.size).toBe(0);
  });
});

describe('holds', () => {
  test('a hold launches a process, ranks it and keeps it until released', () => {
    sim.machine.hold('activity', S, 'foreground');
    expect(sim.take('hold-ready')).toEqual([]);
    sim.advance(100_000);
    expect(sim.rankOf(S)).toBe('foreground');
    sim.machine.hold('activity', S, 'perceptible');
    sim.machine.hold('receiver', S, 'cached');
    expect(sim.rankOf(S)).toBe('perceptible');
    expect(sim.take('hold-ready').map(({ name }) => name)).toEqual(['activity', 'receiver']);
    sim.machine.release('activity');
    sim.machine.release('receiver');
    sim.advance(30_000);
    expect(deaths()).toEqual(['idle']);
  });

  test('a hold is lost with its process, and restarts nothing', () => {
    sim.machine.hold('activity', S, 'foreground');
    sim.kill();
    expect(sim.take('hold-lost')).toMatchObject([{ name: 'activity', death: { reason: 'signal' } }]);
    expect([leftovers(sim.machine), sim.clock.timers.size]).toEqual([{}, 0]);
  });
});

describe('reports and effects', () => {
  test('stale, repeated and mismatched reports change nothing', () => {
    sim.blocked.add('onCreate');
    sim.start('A');
    sim.settle();
    const old = sim.instances.get('S');
    sim.killAndWait();
    const { processId, callbackId } = sim.instances.get('S');
    const before = sim.machine.snapshot();
    sim.machine.died(old.processId, { reason: 'exit' });
    expect([
      sim.machine.attached(old.processId),
      sim.machine.attached(processId),
      sim.machine.done(old.processId, old.callbackId, { name: 'onCreate' }),
      sim.machine.done(processId, old.callbackId, { name: 'onCreate' }),
      sim.machine.done(processId, callbackId, { name: 'onDestroy' }),
      sim.stopSelf(1, old),
    ]).not.toContain(true);
    expect(sim.machine.snapshot()).toEqual(before);
  });

  test('a result that overtakes an earlier one waits for it', () => {
    sim.blocked.add('onCreate');
    sim.bind(1, AUTO);
    sim.settle();
    const [create, bind] = sim.take('callback');
    sim.machine.done(bind.processId, bind.callbackId, { name: 'onBind', binder: 'b' });
    expect(sim.trace('c1')).toBe('');
    sim.machine.done(create.processId, create.callbackId, { name: 'onCreate' });
    expect([sim.trace('c1'), sim.clock.timers.size]).toEqual(['connected(b)', 0]);
  });

  test('an effect may call the machine, and one that throws does not lose the rest', () => {
    const seen = [];
    const perform = (effect) => {
      seen.push(effect.call?.name ?? effect.type);
      if (effect.type === 'launch') machine.attached(effect.processId);
      if (effect.call?.name === 'onCreate') throw new Error('broken listener');
    };
    const machine = new Lifecycle({ clock: new FakeClock(), perform, describeIntent: String });
    expect(() => machine.start(S, 'A')).toThrow('broken listener');
    machine.stop('S');
    expect(seen).toEqual(['start-accepted', 'launch', 'onCreate', 'onStartCommand', 'onDestroy', 'service-down']);
  });
});
