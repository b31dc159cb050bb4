import { beforeEach, expect, test } from 'vitest';
import { START_NOT_STICKY } from '../../src/lifecycle/index.ts';
import { AUTO, beside, leftovers, S, Simulation, service } from './simulation.js';

const T = service('T');

let sim;
beforeEach(() => {
  sim = new Simulation();
});

test('T9, B1, B10, B12: unbind is silent for the client', () => {
  sim.bind(1, AUTO);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onCreate onBind(k)', 'connected(k#1)']);
  sim.unbind(1);
  sim.unbind(1);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onUnbind(k) onDestroy', '']);
});

test('T10, B4, B5, B15, B16: without the flag a binding waits, then dies for good', () => {
  sim.bind(1, 0);
  expect(sim.effects.map(({ type }) => type)).toEqual(['bound']);
  sim.start('A');
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onCreate onBind(k) cmd(A,0,1)', 'connected(k#1)']);
  sim.bind(2, 0);
  sim.unbind(2);
  expect([sim.trace(), sim.trace('c2')]).toEqual(['', 'connected(k#1)']);
  sim.stop();
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onUnbind(k) onDestroy', 'disconnected died(stopped)']);
  sim.start('B');
  sim.unbind(1);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onCreate cmd(B,0,1)', '']);
  sim.bind(1, 0);
  expect(sim.trace('c1')).toBe('connected(k#2)');
});

test('B4, S5: a record lasts as long as a binding waits on it, or until a stop', () => {
  sim.bind(1, 0);
  sim.bind(2, 0);
  sim.unbind(1);
  expect(sim.dump().state).toBe('dormant');
  sim.unbind(2);
  expect(leftovers(sim.machine)).toEqual({});
  sim.bind(3, 0);
  expect(sim.stop()).toBe(true);
  expect(sim.trace('c3')).toBe('died(stopped)');
});

test('B4, B15: a binding without the flag keeps nothing alive, and is told why it died', () => {
  sim.bind(1, 0);
  sim.bind(2, AUTO);
  sim.skip();
  sim.unbind(2);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onUnbind(k) onDestroy', 'disconnected died(unbound)']);
  sim.mode = START_NOT_STICKY;
  sim.start('A');
  sim.bind(3, 0);
  sim.kill();
  expect(sim.trace('c3')).toBe('connected(k#2) disconnected died(process-died)');
});

test('T11, B8, B10: after onUnbind returned true, the next client brings onRebind and does not wait for it', () => {
  sim.rebind = true;
  sim.bind(1, 0, { intent: 'k:1' });
  sim.start('A');
  sim.skip();
  sim.unbind(1);
  expect(sim.trace()).toBe('onUnbind(k:1)');
  sim.blocked.add('onRebind');
  sim.bind(1, 0, { intent: 'k:2' });
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onRebind(k:1)', 'connected(k#1)']);
  sim.blocked.clear();
  sim.stop();
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onUnbind(k:1) onDestroy', 'disconnected died(stopped)']);
});

test('B7: after onUnbind returned false, clients come and go unseen', () => {
  sim.start('A');
  sim.bind(1, AUTO);
  sim.settle();
  sim.unbind(1);
  sim.skip();
  sim.bind(2, AUTO);
  sim.unbind(2);
  sim.stop();
  expect([sim.trace(), sim.trace('c2')]).toEqual(['onDestroy', 'connected(k#1)']);
});

test.each([
  [true, 'onRebind(k)', 'onUnbind(k)'],
  [false, '', ''],
])('B9: a client binds while onUnbind is running, which returns %s', (rebind, next, last) => {
  sim.rebind = rebind;
  sim.blocked.add('onUnbind');
  sim.start('A');
  sim.bind(1, AUTO);
  sim.settle();
  sim.unbind(1);
  sim.skip();
  sim.bind(2, AUTO);
  expect([sim.trace(), sim.trace('c2')]).toEqual(['', 'connected(k#1)']);
  sim.blocked.clear();
  expect(sim.trace()).toBe(next);
  sim.unbind(2);
  expect(sim.trace()).toBe(last);
});

test('T12, B2, B6: the cache is per key', () => {
  sim.bind(1, AUTO, { intent: 'X:1' });
  sim.bind(2, AUTO, { intent: 'X:2' });
  sim.bind(3, AUTO, { intent: 'Y' });
  expect(sim.trace()).toBe('onCreate onBind(X:1) onBind(Y)');
  expect(['c1', 'c2', 'c3'].map((party) => sim.trace(party))).toEqual([
    'connected(X#1)',
    'connected(X#1)',
    'connected(Y#1)',
  ]);
  sim.unbind(1);
  expect(sim.trace()).toBe('');
  sim.unbind(2);
  expect(sim.trace()).toBe('onUnbind(X:1)');
  sim.unbind(3);
  expect(sim.trace()).toBe('onUnbind(Y) onDestroy');
});

test('T13, B5, B11, S5: started and bound', () => {
  sim.start('A');
  sim.bind(1, AUTO);
  expect(sim.trace()).toBe('onCreate onBind(k) cmd(A,0,1)');
  expect([sim.stop(), sim.stop()]).toEqual([true, true]);
  sim.start('B');
  expect(sim.trace()).toBe('cmd(B,0,2)');
  expect(sim.stopSelf(2)).toBe(true);
  expect(sim.trace()).toBe('');
  sim.unbind(1);
  expect(sim.trace()).toBe('onUnbind(k) onDestroy');
});

test('T14, B13, B14, S17: a kill under an AUTO binding', () => {
  sim.mode = START_NOT_STICKY;
  sim.start('A');
  sim.bind(1, AUTO);
  sim.skip();
  sim.kill();
  expect([sim.trace(), sim.trace('c1')]).toEqual(['', 'disconnected']);
  sim.advance(100);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onCreate onBind(k)', 'connected(k#2)']);
  sim.unbind(1);
  expect(sim.trace()).toBe('onUnbind(k) onDestroy');
});

test('B17: a null binding counts, is never disconnected, and is reported again after a restart', () => {
  sim.binderFor = () => null;
  sim.bind(1, AUTO);
  sim.killAndWait();
  expect(sim.trace('c1')).toBe('nullBinding nullBinding');
  sim.skip();
  sim.unbind(1);
  expect(sim.trace()).toBe('onUnbind(k) onDestroy');
});

test.each([
  ['binder', 'connected(binder)'],
  [null, 'nullBinding nullBinding'],
])('B18: binding one connection twice, to %s', (binder, trace) => {
  sim.binderFor = () => binder;
  sim.bind(1, AUTO);
  sim.settle();
  sim.bind(1, AUTO);
  expect(sim.trace('c1')).toBe(trace);
});

test('B18: one unbind releases all that a connection holds', () => {
  sim.bind(1, 0);
  sim.bind(1, AUTO);
  sim.bind(1, AUTO, { to: T });
  sim.skip();
  sim.unbind(1);
  expect([sim.trace(), sim.trace('T'), sim.trace('c1')]).toEqual([
    'onUnbind(k) onDestroy',
    'onUnbind(k) onDestroy',
    '',
  ]);
});

test('B19: a connection holds one binder of a service', () => {
  sim.bind(1, AUTO, { intent: 'X' });
  sim.bind(1, AUTO, { intent: 'Y' });
  sim.kill();
  expect(sim.trace('c1')).toBe('connected(X#1) disconnected connected(Y#1) disconnected');
});

test('T15, B23: a client that leaves during the launch causes no callback; with the process up, all four', () => {
  sim.bind(1, AUTO);
  sim.unbind(1);
  expect(sim.trace()).toBe('');
  sim.bind(1, AUTO);
  sim.unbind(1);
  expect([sim.trace(), sim.trace('c1')]).toEqual(['onCreate onBind(k) onUnbind(k) onDestroy', '']);
});

test('pitfall 31: the binder of a destroyed instance reaches nobody', () => {
  sim.blocked.add('onBind');
  sim.bind(1, AUTO);
  sim.settle();
  sim.unbind(1);
  sim.bind(1, AUTO);
  sim.blocked.clear();
  expect(sim.trace('c1')).toBe('connected(k#2)');
});

test('T15, B22: the bindings of a dead process, or of a client that is gone, are released', () => {
  sim.start('A', T);
  const client = sim.clientIn(T);
  sim.bind(1, AUTO, { client });
  sim.bind(2, AUTO, { intent: 'Y' });
  sim.bind(3, 0, { intent: 'Y' });
  sim.skip();
  sim.kill(T);
  expect(sim.trace()).toBe('onUnbind(k)');
  expect(sim.bind(4, AUTO, { client })).toBe('client-gone');
  sim.machine.clientGone(0);
  expect(sim.trace()).toBe('onUnbind(Y) onDestroy');
  expect(['c1', 'c2', 'c3'].map((party) => sim.trace(party))).toEqual(['', '', '']);
});

test('B22, B14: a binding from the process that died is no reason to restart', () => {
  const local = beside(S, 'L');
  sim.start('A');
  sim.bind(1, AUTO, { to: local, from: S });
  sim.kill();
  expect(sim.take('restart-scheduled').map(({ component }) => component)).toEqual(['S']);
  expect(sim.trace('c1')).toBe('connected(k#1)');
});

test('T15, S21: an unbind during the wait cancels the restart', () => {
  sim.bind(1, AUTO);
  sim.kill();
  sim.unbind(1);
  expect(sim.clock.timers.size).toBe(0);
  expect(leftovers(sim.machine)).toEqual({});
});

test('B24: a client holds at most 3000 bindings', () => {
  const outcomes = Array.from({ length: 3001 }, (_, connection) => sim.bind(connection, 0));
  expect(outcomes.indexOf('too-many-bindings')).toBe(3000);
  expect(sim.bind(0, 0, { client: { id: 1 } })).toBe('accepted');
  sim.unbind(0);
  expect(sim.bind(3000, 0)).toBe('accepted');
});

test('B24: the parties of one process share the limit', () => {
  sim = new Simulation({ maxBindings: 2 });
  sim.start('A', T);
  const processId = sim.processOf(T);
  const outcomes = [1, 2, 3].map((id) => sim.bind(1, 0, { client: { id, processId } }));
  expect(outcomes).toEqual(['accepted', 'accepted', 'too-many-bindings']);
});
