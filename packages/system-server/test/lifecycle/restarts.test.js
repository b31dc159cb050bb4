import { beforeEach, expect, test } from 'vitest';
import { AUTO, beside, leftovers, S, Simulation, service } from './simulation.js';

const CRASH = { reason: 'exception', message: 'boom', stack: 'at onCreate' };

let sim;
beforeEach(() => {
  sim = new Simulation();
});

test('T4, S18: the delay grows to its ceiling, and a long life resets it', () => {
  sim.start('A');
  expect(Array.from({ length: 7 }, () => sim.killAndWait())).toEqual([100, 400, 1600, 6400, 25_600, 30_000, 30_000]);
  sim.advance(60_001);
  expect(sim.killAndWait()).toBe(100);
  expect(sim.dump()).toMatchObject({ restarts: 8, crashes: 1 });
});

test('S18: nothing is launched before the delay is over', () => {
  sim.start('A');
  sim.kill();
  sim.skip();
  sim.advance(99);
  expect(sim.dump()).toMatchObject({ state: 'waiting-to-restart', restartInMs: 1, lastDeath: { reason: 'signal' } });
  expect(sim.processes.size).toBe(0);
  sim.advance(1);
  expect(sim.trace()).toBe('onCreate cmd(null,0,2)');
});

test('a delay of 0 launches without a timer', () => {
  sim = new Simulation({ restart: { delayMs: 0, factor: undefined } });
  sim.start('A');
  sim.kill();
  sim.kill();
  expect(sim.trace()).toBe('onCreate cmd(A,0,1) onCreate cmd(null,0,2) onCreate cmd(null,0,3)');
});

test('T5, S21, S12: a start during the wait launches now, and a stop cancels the restart', () => {
  sim.start('A');
  sim.kill();
  sim.skip();
  sim.start('B');
  expect(sim.trace()).toBe('onCreate cmd(B,0,2)');
  sim.advance(1000);
  sim.kill();
  expect(sim.dump().restartInMs).toBe(100);
  expect(sim.stop()).toBe(true);
  expect(sim.clock.timers.size).toBe(0);
  expect(sim.trace()).toBe('');
});

test('S21: an AUTO bind during the wait launches now; one without the flag leaves the wait alone', () => {
  sim.start('A');
  sim.kill();
  sim.bind(1, 0);
  expect(sim.trace('c1')).toBe('');
  sim.advance(100);
  expect(sim.trace('c1')).toBe('connected(k#2)');
  sim.kill();
  sim.bind(2, AUTO);
  expect(sim.trace('c2')).toBe('connected(k#3)');
});

test('S21: a stop during the wait leaves the restart to an AUTO binding', () => {
  sim.start('A');
  sim.bind(1, AUTO);
  sim.kill();
  sim.skip();
  sim.stop();
  sim.advance(100);
  expect(sim.trace()).toBe('onCreate onBind(k)');
});

test('T8, S22, S23, B15: a service that always crashes is given up at the limit, and says why', () => {
  sim.blocked.add('onCreate');
  sim.bind(1, AUTO);
  sim.start('A');
  for (let crash = 1; crash < 16; crash++) sim.killAndWait(S, CRASH);
  expect(sim.trace('c1')).toBe('');
  expect(sim.killAndWait(S, CRASH)).toBeUndefined();
  const cause = { reason: 'crash-limit', death: CRASH };
  expect(sim.take('binding-died')).toMatchObject([{ cause }]);
  expect(sim.take('start-dropped')).toMatchObject([{ intent: 'A', cause }]);
  expect(sim.take('gave-up')).toEqual([{ type: 'gave-up', component: 'S', cause }]);
  expect(leftovers(sim.machine)).toEqual({});

  sim.bind(2, 0);
  expect(sim.dump()).toMatchObject({ state: 'given-up', crashes: 16, restarts: 15, lastDeath: CRASH });
  sim.blocked.clear();
  sim.start('B');
  expect(sim.trace('c2')).toBe('connected(k#17)');
  expect(sim.dump()).toMatchObject({ state: 'running', crashes: 0 });
});

test('pitfall 10: neither a few seconds of life nor an eager client gets around the crash limit', () => {
  sim = new Simulation({ restart: { crashLimit: 4 } });
  for (let crash = 0; crash < 4; crash++) {
    sim.start('A');
    sim.advance(5000);
    sim.kill(S, CRASH);
  }
  expect(sim.dump().state).toBe('given-up');
});

test.each([
  [120_000, 181_000, 'given-up'],
  [120_000, 241_000, 'running'],
  [Infinity, 61_000, 'running'],
])('pitfall 10: hanging is no long life (anrMs %d, killed after %d ms: %s)', (anrMs, lifeMs, state) => {
  sim = new Simulation({ anrMs, restart: { crashLimit: 2 } });
  sim.bind(1, AUTO);
  for (let life = 0; life < 2; life++) {
    sim.advance(lifeMs);
    sim.killAndWait(S, { reason: 'anr' });
  }
  expect(sim.dump().state).toBe(state);
});

test('S19, S20, S24, S25: a slow start, the restarts of others and earlier crashes of the process add no wait', () => {
  const other = service('T');
  sim.blocked.add('onStartCommand');
  sim.start('A');
  sim.start('B', other);
  sim.advance(15_000);
  sim.kill(other, CRASH);
  expect([sim.killAndWait(S, CRASH), sim.killAndWait(S, CRASH)]).toEqual([100, 400]);
  expect([sim.dump().state, sim.dump(other).state]).toEqual(['running', 'running']);
});

test('M13: a started service is never stopped for being in the background', () => {
  sim.start('A');
  sim.advance(86_400_000);
  expect([sim.trace(), sim.dump().state]).toEqual(['onCreate cmd(A,0,1)', 'running']);
});

test('services that die together come back in one process', () => {
  sim.start('A');
  sim.start('B', beside(S, 'T'));
  sim.skip();
  sim.killAndWait();
  expect([sim.trace(), sim.trace('T')]).toEqual(['onCreate cmd(null,0,2)', 'onCreate cmd(null,0,2)']);
  expect(sim.take('launch')).toHaveLength(2);
  expect(sim.machine.snapshot().services.map(({ crashes }) => crashes)).toEqual([1, 1]);
});

test('S22: a service outlives a neighbour that keeps crashing their process', () => {
  sim = new Simulation({ restart: { crashLimit: 3 } });
  const neighbour = beside(S, 'T');
  sim.blocked.add('T.onCreate');
  sim.start('A');
  sim.start('B', neighbour);
  for (let crash = 0; crash < 3; crash++) sim.killAndWait(neighbour, CRASH);
  sim.advance(100);
  expect(sim.dump(neighbour).state).toBe('given-up');
  expect(sim.dump()).toMatchObject({ state: 'running', crashes: 0, restarts: 3 });
});

test.each(['anr', 'exception'])('S16, S22: an %s with a known culprit counts against no other callback', (reason) => {
  const neighbour = beside(S, 'T');
  sim.blocked.add('onStartCommand');
  sim.start('A');
  sim.start('B', neighbour);
  for (let crash = 0; crash < 3; crash++) sim.killAndWait(neighbour, { reason, component: 'T' });
  expect(sim.take('start-dropped')).toMatchObject([{ intent: 'B' }]);
  sim.advance(100);
  expect(sim.dump()).toMatchObject({ state: 'running', crashes: 0, pendingStarts: 1 });
});

test('S16: no number of updates counts against a service, or against the start that they interrupt', () => {
  sim.blocked.add('onStartCommand');
  sim.start('A');
  for (let update = 0; update < 40; update++) {
    sim.advance(100);
    sim.machine.update(S.packageName);
  }
  expect(sim.dump()).toMatchObject({ crashes: 0, pendingStarts: 1 });
});

test.each([
  ['binds', (neighbour) => sim.bind(1, AUTO, { to: neighbour, from: S })],
  ['starts', (neighbour) => sim.start('B', neighbour)],
])('pitfall 10: a service that %s a crashing neighbour in each life backs off, and is given up', (_, summon) => {
  const neighbour = beside(S, 'T');
  sim.blocked.add('T.onCreate');
  sim.start('A');
  const delays = Array.from({ length: 32 }, () => {
    summon(neighbour);
    return sim.killAndWait(S, CRASH);
  });
  expect(delays.slice(14, 19)).toEqual([100, 100, 400, 1600, 6400]);
  expect(sim.dump().state).toBe('given-up');
});

test('a long life gives a service its excuses back', () => {
  sim.start('A');
  for (let crash = 0; crash < 40; crash++) {
    sim.advance(60_001);
    sim.killAndWait(S, { ...CRASH, component: 'T' });
  }
  expect(sim.dump()).toMatchObject({ state: 'running', crashes: 0 });
});

test('the lists of deaths and dropped starts are bounded, and the snapshot is plain JSON', () => {
  sim = new Simulation({ historyLength: 2 });
  sim.blocked.add('onStartCommand');
  for (const intent of 'ABCD') sim.start(intent);
  sim.bind(1, AUTO);
  for (let kill = 0; kill < 9; kill++) sim.killAndWait();
  const snapshot = sim.machine.snapshot();
  expect(snapshot.droppedStarts.map(({ intent }) => intent)).toEqual(['<B>', '<C>']);
  expect(snapshot.recentDeaths).toHaveLength(2);
  expect(snapshot.services).toMatchObject([
    { pendingStarts: 1, clients: [{ clientId: 0, connectionId: 1, key: 'k', flags: AUTO }] },
  ]);
  expect(JSON.parse(JSON.stringify(snapshot))).toStrictEqual(snapshot);
});
