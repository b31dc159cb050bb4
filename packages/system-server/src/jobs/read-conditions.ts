// Asks the machine. Where it does not tell, a condition counts as met, so that no job waits for ever.
import { readdir, readFile, statfs } from 'node:fs/promises';
import { cpus, loadavg, networkInterfaces } from 'node:os';
import { join } from 'node:path';
import type { Condition, Conditions } from './conditions.ts';

export type ConditionReaders = { readonly [Name in Condition]: () => Promise<Conditions[Name]> };

const LOW_BATTERY_PERCENT = 15;
const IDLE_LOAD_PER_CORE = 0.25;
const LOW_STORAGE_SHARE = 0.05;
const LOW_STORAGE_BYTES = 500 * 2 ** 20;

const ROUTE_UP = 0x1;
const ROUTE_REJECT = 0x200;

/** Storage is that of the file system that holds `storageDir`. /proc and /sys are looked for under `root`. */
export function machineReaders(storageDir: () => string, root = '/'): ConditionReaders {
  return {
    network: () => readNetwork(root),
    charging: async () => (await readPower(root)).charging,
    batteryNotLow: async () => {
      const { charging, percent } = await readPower(root);
      return charging || percent > LOW_BATTERY_PERCENT;
    },
    idle: async () => (loadavg()[0] ?? 0) < IDLE_LOAD_PER_CORE * Math.max(cpus().length, 1),
    storageNotLow: () =>
      Promise.resolve()
        .then(() => statfs(storageDir()))
        .then(
          ({ bavail, blocks, bsize }) =>
            bavail * bsize >= Math.min(LOW_STORAGE_SHARE * blocks * bsize, LOW_STORAGE_BYTES),
          () => true,
        ),
  };
}

/** A default route, unlike an address, is not something that a container bridge has. */
async function readNetwork(root: string): Promise<Conditions['network']> {
  const [v4, v6] = await Promise.all([readText(root, 'proc/net/route'), readText(root, 'proc/net/ipv6_route')]);
  if (v4 === '') return hasOutsideAddress() ? 'unmetered' : 'none';
  const routes = [
    ...rows(v4)
      .filter((row) => row[1] === '00000000' && row[7] === '00000000' && isUsable(row[3]))
      .sort((a, b) => Number(a[6]) - Number(b[6]))
      .map((row) => row[0]),
    ...rows(v6)
      .filter((row) => row[1] === '00' && isUsable(row[8]))
      .sort((a, b) => Number(`0x${a[5]}`) - Number(`0x${b[5]}`))
      .map((row) => row[9]),
  ];
  for (const device of routes) {
    const folder = `sys/class/net/${device}`;
    // A static route stays when its cable is pulled.
    if (/^(lowerlayer)?down$/.test(await readText(root, folder, 'operstate'))) continue;
    return /^DEVTYPE=wwan$/m.test(await readText(root, folder, 'uevent')) ? 'cellular' : 'unmetered';
  }
  return 'none';
}

function isUsable(hexFlags: string | undefined): boolean {
  return (Number(`0x${hexFlags}`) & (ROUTE_UP | ROUTE_REJECT)) === ROUTE_UP;
}

function hasOutsideAddress(): boolean {
  try {
    const addresses = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
    return addresses.some(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/.test(address));
  } catch {
    return true;
  }
}

/** "Charging" means on outside power, as a full battery and a machine without one are too. */
async function readPower(root: string): Promise<{ charging: boolean; percent: number }> {
  const folder = join(root, 'sys/class/power_supply');
  const supplies = await Promise.all(
    (await readdir(folder).catch(() => [])).map(async (name) => {
      const files = ['type', 'scope', 'present', 'online', 'status', 'capacity'];
      const [type, scope, present, online, status, capacity] = await Promise.all(
        files.map((file) => readText(folder, name, file)),
      );
      return { type, scope, present, online, status, percent: capacity ? Number(capacity) : 100 };
    }),
  );
  // The battery of a mouse has the scope "Device".
  const own = supplies.filter(({ scope, present }) => scope !== 'Device' && present !== '0');
  const batteries = own.filter(({ type }) => type === 'Battery');
  const isPluggedIn = own.some(({ type, online }) => type !== 'Battery' && Number(online) > 0);
  return {
    charging: isPluggedIn || !batteries.some(({ status }) => status === 'Discharging'),
    percent: Math.max(...batteries.map(({ percent }) => percent)),
  };
}

function rows(table: string): string[][] {
  return table.split('\n').map((line) => line.trim().split(/\s+/));
}

/** Empty if the file cannot be read. */
async function readText(...path: string[]): Promise<string> {
  return (await readFile(join(...path), 'utf8').catch(() => '')).trim();
}
