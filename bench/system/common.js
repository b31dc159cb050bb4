import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Intent } from 'nodebinder';
import { startSystemServer } from 'nodebinder/server';
import { IEcho } from '../app/generated/bench/IEcho.js';
import { check } from '../support/statistics.js';

export const APP = new URL('../app', import.meta.url);
export const MiB = 2 ** 20;

/** Runs `task` with a system of its own, and a context in this process. */
export async function withSystem(options, task) {
  const server = await startSystemServer({ apps: [APP], log: { level: 'fatal' }, ...options });
  try {
    return await task(server, await server.connect());
  } finally {
    await server.close();
  }
}

export function echoIntent(packageName = 'bench') {
  return new Intent().setClassName(packageName, '.EchoService');
}

export async function bindAndCall(context, packageName) {
  const binding = await context.bind(echoIntent(packageName), IEcho);
  check((await binding.service.add(1, 2)) === 3, 'add');
  return binding;
}

export async function appPid(server) {
  return (await server.dump()).processes[0].pid;
}

export function residentMiB(pid) {
  return Number(/^VmRSS:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))[1]) / 1024;
}

/** The time that all its threads have spent on a CPU. */
export function cpuMs(pid) {
  const nanos = readdirSync(`/proc/${pid}/task`).map((task) =>
    Number.parseFloat(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'latin1')),
  );
  return nanos.reduce((sum, each) => sum + each) / 1e6;
}

/** Gives the machine time to finish what was begun before, such as a spare process, so that it is not measured. */
export function settle(ms) {
  return setTimeout(ms);
}
