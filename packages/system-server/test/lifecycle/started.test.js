import { beforeEach, expect, test } from 'vitest';
import {
  START_NOT_STICKY,
  START_REDELIVER_INTENT,
  START_STICKY,
  START_STICKY_COMPATIBILITY,
} from '../../src/lifecycle/index.ts';
import { AUTO, S, Simulation } from './simulation.js';

let sim;
beforeEach(() => {
  sim = new Simulation();
});

const dropped = () => sim.take('start-dropped').map(({ intent, cause }) => `${intent} ${cause.reason}`);

test('T1, S1, S2, S4, S5, M7: starts do not nest, ids begin again, and the process is reused', () => {
  sim.start('A');
  expect(sim.trace()).toBe('onCreate cmd(A,0,1)');
  sim.start('B');
  expect(sim.trace()).toBe('cmd(B,0,2)');
  expect(sim.stop()).toBe(true);
  expect(sim.trace()).toBe('onDestroy');
  expect(sim.stop()).toBe(false);
  sim.start('C');
  expect(sim.trace()).toBe('onCreate cmd(C,0,1)');
  expect(sim.take('launch')).toHaveLength(1);
});

test('T2, S6: a stop during the launch does not cancel queued starts', () => {
  sim.start('A');
  sim.start('B');
  expect(sim.stop()).toBe(true);
  expect(sim.take('callback')).toEqual([]);
  expect(sim.trace()).toBe('onCreate cmd(A,0,1) cmd(B,0,2) onDestroy');
});

test.each(['launching', 'up'])(
  'T2, S6: a start just after a stop gets a new instance, with the process %s',
  (state) => {
    sim.machine.hold('test', S, 'cached');
    if (state === 'up') sim.settle();
    sim.start('A');
    sim.stop();
    sim.start('B');
    expect(sim.trace()).toBe('onCreate cmd(A,0,1) onDestroy onCreate cmd(B,0,1)');
  },
);

test('S6: starts of a stopped service that its process never ran are reported', () => {
  sim.blocked.add('attach');
  sim.start('A');
  sim.stop();
  expect(sim.killAndWait()).toBeUndefined();
  expect(dropped()).toEqual(['A stopped']);
});

test('T3, S7, S9: stopSelf(id) loses to a newer start, and a destroyed instance has no say', () => {
  sim.blocked.add('onStartCommand');
  sim.start('A');
  expect(sim.trace()).toBe('onCreate cmd(A,0,1)');
  const first = sim.instances.get('S');
  sim.start('B');
  expect(sim.stopSelf(1)).toBe(false);
  sim.blocked.clear();
  expect(sim.trace()).toBe('cmd(B,0,2)');
  expect(sim.stopSelf(2)).toBe(true);
  sim.start('C');
  expect(sim.trace()).toBe('onDestroy onCreate cmd(C,0,1)');
  expect(sim.stopSelf(1, first)).toBe(false);
  expect(sim.stopSelf(undefined, first)).toBe(false);
  expect(sim.trace()).toBe('');
});

test.each([undefined, -5, 2])('S7, S9: stopSelf(%s) stops with earlier starts unfinished', (id) => {
  sim.mode = START_REDELIVER_INTENT;
  sim.start('A');
  sim.start('B');
  sim.skip();
  expect(sim.stopSelf(id)).toBe(true);
  expect(sim.trace()).toBe('onDestroy');
});

test('S7: a process cannot stop an instance that lives in another', () => {
  sim.start('A');
  sim.skip();
  const instance = sim.instances.get('S');
  expect(sim.stopSelf(1, { ...instance, processId: instance.processId + 100 })).toBe(false);
});

test('S8, S10: stopSelf(id) forgets that start and earlier ones, even when it does not stop', () => {
  sim.mode = START_REDELIVER_INTENT;
  for (const intent of 'ABC') sim.start(intent);
  sim.skip();
  expect(sim.stopSelf(99)).toBe(false);
  expect(sim.stopSelf(2)).toBe(false);
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(C,1,3)');
});

test('T4, S2, S3, S12, S17: a sticky restart has a null intent and a new id', () => {
  sim.start('A');
  sim.start('B');
  sim.skip();
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(null,0,3)');
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(null,0,4)');
});

test('S14: a null start that did not return is replaced, not retried', () => {
  sim.start('A');
  sim.skip();
  sim.blocked.add('onStartCommand');
  sim.killAndWait();
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(null,0,2) onCreate cmd(null,0,3)');
});

test.each([
  ['S13: STICKY_COMPATIBILITY', START_STICKY_COMPATIBILITY, 'onCreate'],
  ['S11: NOT_STICKY', START_NOT_STICKY, ''],
])('%s after a death', (_, mode, trace) => {
  sim.mode = mode;
  sim.start('A');
  sim.skip();
  sim.killAndWait();
  expect(sim.trace()).toBe(trace);
  expect(sim.stop()).toBe(trace !== '');
});

test('S11: REDELIVER with nothing left to deliver is not restarted', () => {
  sim.start('A');
  sim.skip();
  sim.killAndWait();
  sim.mode = START_REDELIVER_INTENT;
  sim.killAndWait();
  sim.skip();
  expect(sim.killAndWait()).toBeUndefined();
});

test('S11: the latest result decides', () => {
  sim.mode = START_NOT_STICKY;
  sim.start('A');
  sim.settle();
  sim.mode = START_STICKY;
  sim.start('B');
  sim.skip();
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(null,0,3)');
});

test('S11: NOT_STICKY counts only for the latest id', () => {
  sim.start('A');
  sim.bind(1, AUTO);
  sim.settle();
  sim.start('B');
  sim.start('C');
  const [b] = sim.processes.get(sim.instances.get('S').processId).lanes.get('S').splice(0, 1);
  sim.machine.done(b.processId, b.callbackId, { name: 'onStartCommand', mode: START_NOT_STICKY });
  sim.blocked.add('onStartCommand');
  for (let kill = 0; kill < 3; kill++) sim.killAndWait();
  expect(dropped()).toEqual(['C retry-limit']);
  expect(sim.trace()).toMatch(/cmd\(null,0,4\)$/);
});

test('S14, S12: unreturned starts come back with their ids, ahead of newer ones, whatever the mode', () => {
  sim.mode = START_NOT_STICKY;
  sim.start('A');
  sim.settle();
  sim.blocked.add('onStartCommand');
  sim.start('B');
  sim.start('C');
  sim.kill();
  sim.skip();
  sim.blocked.clear();
  sim.start('D');
  expect(sim.trace()).toBe('onCreate cmd(B,2,2) cmd(C,2,3) cmd(D,0,4)');
});

test('T6, S15, S16: a start that never returns is delivered three times, then dropped and listed', () => {
  sim.blocked.add('onStartCommand');
  sim.start('A');
  expect([sim.killAndWait(), sim.killAndWait(), sim.killAndWait()]).toEqual([100, 400, undefined]);
  expect(sim.trace()).toBe('onCreate cmd(A,0,1) onCreate cmd(A,2,1) onCreate cmd(A,2,1)');
  expect(sim.stop()).toBe(false);
  expect(dropped()).toEqual(['A retry-limit']);
  expect(sim.machine.snapshot().droppedStarts).toEqual([
    {
      component: 'S',
      startId: 1,
      intent: '<A>',
      reason: 'retry-limit',
      death: { reason: 'signal', signal: 'SIGKILL' },
      at: 500,
    },
  ]);
});

test('T7, S15, S16: redelivery flags and limit', () => {
  sim.mode = START_REDELIVER_INTENT;
  sim.start('A');
  sim.skip();
  sim.blocked.add('onStartCommand');
  sim.killAndWait();
  expect(sim.trace()).toBe('onCreate cmd(A,1,1)');
  sim.kill();
  sim.blocked.clear();
  sim.advance(400);
  expect(sim.trace()).toBe('onCreate cmd(A,3,1)');
  for (let repeat = 0; repeat < 4; repeat++) {
    sim.killAndWait();
    expect(sim.trace()).toBe('onCreate cmd(A,1,1)');
  }
  expect(sim.killAndWait()).toBeUndefined();
  expect(dropped()).toEqual(['A redelivery-limit']);
  expect(sim.stop()).toBe(false);
});

test('S16: only failures in a row count', () => {
  sim.mode = START_REDELIVER_INTENT;
  sim.start('A');
  for (let round = 0; round < 3; round++) {
    sim.blocked.add('onStartCommand');
    sim.killAndWait();
    sim.killAndWait();
    sim.blocked.clear();
    sim.settle();
  }
  expect(dropped()).toEqual([]);
});

test('S16: a start that only queued behind the one at fault keeps all its chances', () => {
  sim.blocked.add('onStartCommand');
  sim.start('bad');
  sim.start('good');
  for (let kill = 0; kill < 5; kill++) sim.killAndWait();
  expect(dropped()).toEqual(['bad retry-limit']);
  expect(sim.trace()).toMatch(/onCreate cmd\(good,2,2\)$/);
});

test('S16: a death in onCreate is not the fault of a start', () => {
  sim.blocked.add('onCreate');
  sim.start('A');
  for (let kill = 0; kill < 5; kill++) sim.killAndWait();
  expect(dropped()).toEqual([]);
});

test('S16: losing its only work ends even a sticky service, unless it is bound', () => {
  for (const bound of [false, true]) {
    sim = new Simulation();
    if (bound) sim.bind(1, AUTO);
    sim.start('A');
    sim.settle();
    sim.blocked.add('onStartCommand');
    sim.start('B');
    for (let kill = 0; kill < 3; kill++) sim.killAndWait();
    expect(sim.dump()?.state).toBe(bound ? 'running' : undefined);
  }
});

test('S26: force-stop ends a package without callbacks or restarts, and reports unfinished starts', () => {
  sim.mode = START_REDELIVER_INTENT;
  const sibling = { ...S, component: 'T', processName: 'other' };
  sim.start('A');
  sim.bind(1, AUTO);
  sim.bind(2, AUTO, { to: sibling, from: S });
  sim.skip();
  sim.take('callback');
  sim.machine.forceStop(S.packageName);
  sim.advance(60_000);
  expect(sim.take('callback')).toEqual([]);
  expect(sim.trace('c1')).toBe('disconnected died(force-stop)');
  expect(sim.take('process-died').map(({ death }) => death.reason)).toEqual(['force-stop', 'force-stop']);
  expect(dropped()).toEqual(['A force-stop']);
  sim.start('B');
  expect(sim.trace()).toBe('onCreate cmd(B,0,1)');
});

test('S26: force-stop cancels a pending restart, and leaves other packages alone', () => {
  const other = { ...S, component: 'T', packageName: 'other' };
  sim.start('A');
  sim.kill();
  sim.start('B', other);
  sim.skip();
  sim.machine.forceStop(S.packageName);
  sim.advance(1000);
  expect(sim.trace('*')).toBe('');
  expect(sim.machine.snapshot().services).toMatchObject([{ component: 'T', state: 'running' }]);
});

test('queued starts have a limit, which stopping does not get around', () => {
  sim = new Simulation({ maxQueuedStarts: 2 });
  expect([...'ABC'].map((intent) => sim.start(intent))).toEqual(['accepted', 'accepted', 'too-many-starts']);
  sim.stop();
  expect(sim.start('D')).toBe('too-many-starts');
  expect(sim.trace()).toBe('onCreate cmd(A,0,1) cmd(B,0,2) onDestroy');
  expect(sim.start('E')).toBe('accepted');
});
