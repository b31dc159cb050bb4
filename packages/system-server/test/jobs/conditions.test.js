import { setImmediate as settle } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { ConditionMonitor } from '../../src/jobs/condition-monitor.ts';
import { machineReaders } from '../../src/jobs/read-conditions.ts';
import { folderWith } from '../folder.js';
import { FakeClock } from '../lifecycle/simulation.js';

const readersWith = (files) => machineReaders(() => '/', folderWith(files));

function supplies(byName) {
  const files = Object.entries(byName).flatMap(([name, fields]) =>
    Object.entries(fields).map(([field, value]) => [`sys/class/power_supply/${name}/${field}`, `${value}\n`]),
  );
  return Object.fromEntries(files);
}

const battery = (status, capacity) => ({ type: 'Battery', status, capacity });

test.each([
  ['no battery', {}, true, true],
  ['a battery in use', { BAT0: battery('Discharging', 16), AC: { type: 'Mains', online: 0 } }, false, true],
  ['a low battery', { BAT0: battery('Discharging', 15) }, false, false],
  ['a low battery on a weak charger', { BAT0: battery('Discharging', 3), usb: { type: 'USB', online: 1 } }, true, true],
  ['a full battery', { BAT0: battery('Full', 100) }, true, true],
  ["only a mouse's battery", { hid: { ...battery('Discharging', 2), scope: 'Device' } }, true, true],
])('power is read from sysfs: %s', async (_, present, charging, batteryNotLow) => {
  const readers = readersWith(supplies(present));
  expect([await readers.charging(), await readers.batteryNotLow()]).toEqual([charging, batteryNotLow]);
});

const ZEROS = '0'.repeat(32);
const route = (device, metric) => `${device}\t00000000\t0100A8C0\t0003\t0\t0\t${metric}\t00000000\t0\t0\t0\n`;
const route6 = (device, flags) => `${ZEROS} 00 ${ZEROS} 00 ${ZEROS} 00000400 00000001 00000000 ${flags} ${device}\n`;

test.each([
  ['only a container bridge', '', route6('lo', '00200200'), 'none'],
  ['a default route', route('eth0', 100), '', 'unmetered'],
  ['a default route for IPv6 alone', '', route6('eth0', '00000003'), 'unmetered'],
  ['a modem as the fallback', route('wwan0', 700) + route('eth0', 100), '', 'unmetered'],
  ['a modem and a pulled cable', route('wwan0', 700) + route('eth1', 100), '', 'cellular'],
])('the network is read from the routes: %s', async (_, v4, v6, network) => {
  const readers = readersWith({
    'proc/net/route': `Iface\tDestination\tGateway\ndocker0\t000011AC\t00000000\t0001\t0\t0\t0\t0000FFFF\t0\t0\t0\n${v4}`,
    'proc/net/ipv6_route': v6,
    'sys/class/net/wwan0/uevent': 'DEVTYPE=wwan\nINTERFACE=wwan0\n',
    'sys/class/net/eth1/operstate': 'down\n',
  });
  expect(await readers.network()).toBe(network);
});

describe('the monitor', () => {
  function monitored() {
    const world = { clock: new FakeClock(), machine: { charging: false, idle: true }, reads: [], known: {} };
    const read = (name) => async () => world.reads.push(name) && world.machine[name];
    const readers = { charging: read('charging'), idle: read('idle') };
    const monitor = new ConditionMonitor(readers, world.clock, 100, (known) => Object.assign(world, { known }));
    const poll = () => settle(world.clock.advance(100));
    const watch = (names, keepIdle = false) => settle(monitor.watch({ names, keepIdle }));
    return Object.assign(world, { monitor, poll, watch });
  }

  test('polls only what a job depends on, and only for as long', async () => {
    const world = monitored();
    await world.watch(['charging']);
    expect(world.known).toEqual({ charging: false });
    world.machine.charging = true;
    await world.poll();
    expect(world.known).toEqual({ charging: true });
    await world.watch([]);
    expect([world.reads, world.known, world.clock.timers.size]).toEqual([['charging', 'charging'], {}, 0]);
  });

  test('does not read what is overridden, until it is handed back', async () => {
    const world = monitored();
    world.monitor.override({ charging: true });
    await world.watch(['charging']);
    expect([world.reads, world.known, world.clock.timers.size]).toEqual([[], { charging: true }, 0]);
    await settle(world.monitor.override({ charging: null }));
    expect(world.known).toEqual({ charging: false });
  });

  test('does not let the load of an idle job end the idleness that it needs', async () => {
    const world = monitored();
    await world.watch(['idle']);
    await world.watch(['idle'], true);
    world.machine.idle = false;
    await world.poll();
    expect(world.known).toEqual({ idle: true });
    await world.watch(['idle']);
    await world.poll();
    expect(world.known).toEqual({ idle: false });
  });
});
