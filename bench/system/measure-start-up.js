import { DeadObjectException } from 'nodebinder';
import { Child } from '../support/children.js';
import { showProgress } from '../support/progress.js';
import { check, median, timed } from '../support/statistics.js';
import { appPid, bindAndCall, residentMiB, settle, withSystem } from './common.js';

const RESTART_AT_ONCE = { restart: { delayMs: 0, crashLimit: Infinity } };

/** Medians of interleaved rounds: milliseconds to the first reply, and MiB resident when idle. */
export function measureStartUp({ warmUps, starts, settleMs }) {
  return withSystem(RESTART_AT_ONCE, (...withSpare) =>
    withSystem({ ...RESTART_AT_ONCE, spareProcesses: 0 }, async (...withNone) => {
      const rounds = [];
      for (let round = 1; round <= warmUps + starts; round++) {
        showProgress(`start-up: round ${round} of ${warmUps + starts}`);
        const bare = await forkBare(settleMs);
        const spare = await bindThenKill(...withSpare, settleMs);
        const none = await bindThenKill(...withNone, settleMs);
        rounds.push({ ...bare, ...spare, bindNoSpareMs: none.bindMs, restartNoSpareMs: none.restartMs });
      }
      rounds.splice(0, warmUps);
      return Object.fromEntries(Object.keys(rounds[0]).map((key) => [key, median(rounds.map((it) => it[key]))]));
    }),
  );
}

async function forkBare(settleMs) {
  await settle(settleMs);
  let child;
  const forkMs = await timed(async () => {
    child = new Child(new URL('./bare-child.js', import.meta.url), [], { execArgv: [] });
    check((await child.ask([1, 2])) === 3, 'add');
  });
  await settle(settleMs);
  const bareMiB = residentMiB(child.process.pid);
  await child.close();
  return { forkMs, bareMiB };
}

async function bindThenKill(server, context, settleMs) {
  await settle(settleMs);
  let binding;
  const bindMs = await timed(async () => {
    binding = await bindAndCall(context);
  });
  await settle(settleMs);
  const pid = await appPid(server);
  const appMiB = residentMiB(pid);
  const restartMs = await timed(async () => {
    process.kill(pid, 'SIGKILL');
    check((await addUntilAnswered(binding.service)) === 3, 'add');
  });
  check((await appPid(server)) !== pid, 'a new process');
  await binding.close();
  await server.forceStop('bench');
  return { bindMs, restartMs, appMiB };
}

/** A call that was sent to the dying process rejects, as it must; the next one waits for its successor. */
async function addUntilAnswered(service) {
  try {
    return await service.add(1, 2);
  } catch (error) {
    if (!(error instanceof DeadObjectException)) throw error;
    return service.add(1, 2);
  }
}
