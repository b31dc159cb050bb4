import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Binder, Handler } from 'nodebinder';
import { IEcho } from '../app/generated/bench/IEcho.js';
import { showProgress } from '../support/progress.js';
import { check, median, timed } from '../support/statistics.js';
import { APP, appPid, bindAndCall, cpuMs, echoIntent, MiB, residentMiB, settle, withSystem } from './common.js';

const HOUR_MS = 3_600_000;
const BINDERS_PER_CALL = 1000;

/** Each row gives the cost of one operation, in microseconds, amid a small and a large amount of something. */
export async function measureScale(plan) {
  const { rows, idle } = await amidProcesses(plan);
  rows.push(await amidBindings(plan), await amidReferences(plan), await amidMessages(plan));
  return { rows, idle, largeCall: await afterLargeCall(plan) };
}

/** The median of several batches, after one to warm up. */
async function microsEach(count, operation) {
  const batches = [];
  for (let batch = 0; batch < 8; batch++) {
    batches.push(
      await timed(async () => {
        for (let index = 0; index < count; index++) await operation(index);
      }),
    );
  }
  return (median(batches.slice(1)) * 1000) / count;
}

async function row(operation, among, sizes, grow, measure) {
  const micros = [];
  for (const size of sizes) {
    showProgress(`scale: ${size} ${among}`);
    await grow(size);
    micros.push(await measure());
  }
  return { operation, among, sizes, micros };
}

function bindAndUnbind(context, packageName, operations) {
  return microsEach(operations, async () => (await context.bind(echoIntent(packageName), IEcho)).close());
}

async function amidProcesses({ processes, operations, idleMs }) {
  const dir = mkdtempSync(join(tmpdir(), 'nodebinder-bench-'));
  const apps = Array.from({ length: processes.at(-1) }, (_, index) => copyApp(dir, `bench.app${index}`));
  try {
    return await withSystem({ apps }, async (server, context) => {
      const bindings = [];
      const grow = async (size) => {
        while (bindings.length < size) bindings.push(await bindAndCall(context, `bench.app${bindings.length}`));
        await settle(idleMs / 10);
      };
      const binds = { operation: 'bind and unbind', among: 'app processes', sizes: processes, micros: [] };
      const calls = await row('a call', 'app processes', processes, grow, async () => {
        binds.micros.push(await bindAndUnbind(context, 'bench.app0', operations));
        return microsEach(operations * 10, async () => check((await bindings[0].service.add(1, 2)) === 3, 'add'));
      });
      return { rows: [calls, binds], idle: await whileIdle(server, idleMs) };
    });
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

function copyApp(parent, packageName) {
  const dir = join(parent, packageName);
  mkdirSync(dir);
  const manifest = { package: packageName, services: [{ name: '.EchoService', exported: true }] };
  writeFileSync(join(dir, 'nodebinder.json'), JSON.stringify(manifest));
  symlinkSync(join(fileURLToPath(APP), 'index.js'), join(dir, 'index.js'));
  symlinkSync(fileURLToPath(new URL('../node_modules', import.meta.url)), join(dir, 'node_modules'));
  return dir;
}

/** V8 tidies its heap for a while after the last work, so the count starts after one such period. */
async function whileIdle(server, idleMs) {
  showProgress('scale: idling');
  const pids = (await server.dump()).processes.map(({ pid }) => pid);
  const used = () => [process.pid, ...pids].reduce((sum, pid) => sum + cpuMs(pid), 0);
  await settle(idleMs);
  const before = used();
  await settle(idleMs);
  return { apps: pids.length, seconds: idleMs / 1000, percentOfCore: (100 * (used() - before)) / idleMs };
}

function amidBindings({ bindings, operations }) {
  return withSystem({ maxBindings: Infinity }, (_server, context) => {
    let held = 0;
    const grow = async (size) => {
      for (; held < size; held++) await context.bind(echoIntent(), IEcho);
    };
    return row('bind and unbind', 'bindings', bindings, grow, () => bindAndUnbind(context, 'bench', operations));
  });
}

function amidReferences({ references, operations }) {
  return withSystem({}, async (_server, context) => {
    const { service } = await bindAndCall(context);
    let held = 0;
    const hold = async (count) => {
      const total = await service.hold(Array.from({ length: count }, () => new Binder()));
      check(total === held + count, 'the count of references');
      held = total;
    };
    const grow = async (size) => {
      while (held < size) await hold(Math.min(BINDERS_PER_CALL, size - held));
    };
    return row('pass a new binder', 'live references', references, grow, () => microsEach(operations, () => hold(1)));
  });
}

async function amidMessages({ references, operations }) {
  const handler = new Handler();
  let queued = 0;
  const grow = (size) => {
    for (; queued < size; queued++) handler.sendEmptyMessageDelayed(queued + 1, HOUR_MS + ((queued * 7919) % HOUR_MS));
  };
  const sendAndRemove = (index) => {
    check(handler.sendEmptyMessageDelayed(-1, HOUR_MS + ((index * 7919) % HOUR_MS)), 'a queued message');
    handler.removeMessages(-1);
  };
  const result = await row('send and remove one', 'delayed messages', references, grow, () =>
    microsEach(operations * 10, sendAndRemove),
  );
  handler.removeCallbacksAndMessages(null);
  return result;
}

/** The service's resident MiB before the call, just after it, and once it has fallen or `fallMs` have passed. */
function afterLargeCall({ fallMs }) {
  return withSystem({}, async (server, context) => {
    showProgress('scale: a 16 MiB call');
    const { service } = await bindAndCall(context);
    const pid = await appPid(server);
    const before = residentMiB(pid);
    const bytes = Buffer.alloc(16 * MiB - 64, 'large');
    check(bytes.equals(await service.echoBytes(bytes)), '16 MiB');
    const peak = residentMiB(pid);
    const start = performance.now();
    while (residentMiB(pid) > before + 4 && performance.now() - start < fallMs) await settle(100);
    return { before, peak, after: residentMiB(pid), seconds: (performance.now() - start) / 1000 };
  });
}
