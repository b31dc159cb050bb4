import { beforeEach, expect, test } from 'vitest';
import { START_NOT_STICKY } from '../../src/lifecycle/index.ts';
import { S, Simulation } from './simulation.js';

const DURABLE = { ...S, durable: true };

let sim;
beforeEach(() => {
  sim = new Simulation({ restart: { delayMs: 0 } });
  sim.mode = START_NOT_STICKY;
});

const start = (...intents) => intents.map((intent) => sim.start(intent, DURABLE));
const finished = () => sim.take('start-finished').map(({ intent }) => intent);
const dropped = () => sim.take('start-dropped').map(({ intent, cause }) => `${intent} ${cause.reason}`);

test('S8: a durable start is delivered again until stopSelf finishes it, whatever onStartCommand returns', () => {
  start('A', 'B', 'C');
  sim.trace();
  expect(sim.stopSelf(2)).toBe(false);
  expect(finished()).toEqual(['A', 'B']);
  sim.kill();
  expect(sim.trace()).toBe('onCreate cmd(C,1,3)');
  expect(sim.stopSelf(3)).toBe(true);
  expect([finished(), dropped()]).toEqual([['C'], []]);
});

test('stopSelf without an id does not finish a start that is still on its way', () => {
  start('A');
  sim.trace();
  start('B');
  const { processId, instanceId } = sim.instances.get('S');
  expect(sim.machine.stopSelf(processId, instanceId, -1, 1)).toBe(false);
  expect(finished()).toEqual(['A']);
  expect(sim.machine.stopSelf(processId, instanceId, -1, 2)).toBe(true);
  expect(finished()).toEqual(['B']);
});

test('S16: the limit takes the oldest start and spares those that waited behind it', () => {
  start('A', 'B');
  for (let deaths = 0; deaths < 6; deaths++) {
    sim.trace();
    sim.kill();
  }
  expect(dropped()).toEqual(['A redelivery-limit']);
  expect(sim.trace()).toBe('onCreate cmd(B,1,2)');
});

test.each([
  ['stopped', () => sim.stop()],
  ['force-stop', () => sim.machine.forceStop(S.packageName)],
])('an unfinished start is reported once when the service is %s', (reason, stop) => {
  start('A');
  sim.trace();
  start('B');
  stop();
  sim.trace();
  expect(dropped()).toEqual([`A ${reason}`, `B ${reason}`]);
});

test('shutdown neither finishes nor drops a durable start', () => {
  start('A');
  sim.trace();
  sim.machine.shutdown();
  expect(sim.trace()).toBe('onDestroy');
  expect([finished(), dropped()]).toEqual([[], []]);
});
