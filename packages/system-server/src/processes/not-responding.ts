import { setImmediate } from 'node:timers/promises';
import { LONGEST_TIMER_MS } from '@nodebinder/client-sdk/internal';
import { DEFAULT_LIMITS } from '../lifecycle/index.ts';
import { awaitsChannel, captureStack, isBeingDebugged } from '../os/index.ts';
import { deadline, settlesWithin } from '../server/clock.ts';
import type { Core } from '../server/core.ts';
import type { AppProcess } from './app-process.ts';

/** An event loop that has not answered for this long, or for the ANR limit if that is less, counts as blocked. */
const BLOCKED_MS = 1000;

/** What a process that is late is doing. */
interface Diagnosis {
  readonly isBlocked: boolean;
  /** Only of a loop that was blocked from before the stack was taken until after. */
  readonly stack: string | null;
}

/** One blocked loop runs several limits out, and is one ANR. */
const verdicts = new WeakMap<AppProcess, Promise<boolean>>();

/** Times a callback that the lifecycle machine does not know of. Returns what to call when it has returned. */
export function watchCallback(
  core: Core,
  process: AppProcess,
  component: string,
  callback: string,
  limitMs = anrMsOf(core),
): () => void {
  return watch(limitMs, () => handleAnr(core, process, component, `${callback} took over ${limitMs} ms`, limitMs));
}

/**
 * Looks at the process twice in each ANR limit, for as long as it lives, and pings it unless it is plainly idle. All
 * processes are looked at in the same moment, as waking up is most of the cost.
 */
export function watchEventLoop(core: Core, process: AppProcess): void {
  const limitMs = anrMsOf(core);
  if (limitMs === Infinity) return;
  const periodMs = Math.min(limitMs / 2, LONGEST_TIMER_MS);
  let timer: NodeJS.Timeout;
  const probeLater = (): void => {
    timer = setTimeout(probe, Math.ceil(periodMs - (performance.now() % periodMs)));
  };
  const probe = async (): Promise<void> => {
    if (awaitsChannel(process.info.pid)) return probeLater();
    const answered = ping(process);
    const stopWatching = watch(limitMs, () =>
      judge(core, process, limitMs, () => reportBlockedLoop(core, process, limitMs, answered)),
    );
    await answered;
    stopWatching();
    if (!process.isGone) probeLater();
  };
  probeLater();
  process.whenGone.then(() => clearTimeout(timer));
}

/** Reports a callback that is late and kills its process. Resolves to true if a debugger spares it. Never rejects. */
export async function handleAnr(
  core: Core,
  process: AppProcess,
  component: string,
  what: string,
  limitMs = anrMsOf(core),
): Promise<boolean> {
  const isSpared = await judge(core, process, limitMs, async () => {
    const { isBlocked, stack } = await diagnose(core, process, ping(process));
    // What it awaits may be a process that stands at a breakpoint.
    if (!isBlocked && core.processes.all().some(({ child }) => isBeingDebugged(child, limitMs))) return null;
    // The callback that is late may only be queued behind another component's code.
    const culprit = isBlocked ? componentIn(stack, core, process) : component;
    const named = culprit ?? component;
    const blocked = `The event loop is blocked${named === component ? '' : ` by ${named}`}.`;
    const state = isBlocked ? blocked : 'The event loop turns, so it awaits something.';
    return { component: named, culprit, message: `${component}: ${what}. ${state}`, stack };
  });
  if (isSpared) core.lifecycle.spare(process.id);
  return isSpared;
}

/** Kills a process whose entry has not loaded in time, unless someone is debugging it. Never rejects. */
export async function handleLateAttach(core: Core, process: AppProcess, limitMs: number): Promise<void> {
  const isDebugged = (): boolean => isBeingDebugged(process.child, limitMs);
  const diagnosis = isDebugged() || !process.party?.binder ? null : await diagnose(core, process, ping(process));
  if (process.binder !== null) return;
  if (isDebugged()) return core.lifecycle.spare(process.id);
  const hint = diagnosis?.isBlocked ? 'blocks the event loop' : 'may await something at its top level';
  const late = `The process did not attach within ${limitMs} ms`;
  const message = diagnosis ? `${late}: ${process.app.entry} ${hint}.` : `${late}. Raise attachMs on a slow machine.`;
  core.lifecycle.kill(process.id, { reason: 'launch-timeout', message, stack: diagnosis?.stack ?? undefined });
}

interface Report {
  readonly component: string | null;
  /** Unset if `component` is only a guess. */
  readonly culprit: string | undefined;
  readonly message: string;
  readonly stack: string | null;
}

/** Resolves to whether the process is spared, which `investigate` can ask for by giving null. */
function judge(
  core: Core,
  process: AppProcess,
  limitMs: number,
  investigate: () => Promise<Report | null>,
): Promise<boolean> {
  const reach = async (): Promise<boolean> => {
    const report = isBeingDebugged(process.child, limitMs) ? null : await investigate();
    if (!core.lifecycle.isAlive(process.id)) return false;
    if (report === null || isBeingDebugged(process.child, limitMs)) return true;
    const { component, culprit, message, stack } = report;
    core.announce('anr', { process: process.info, component, message, stack });
    core.lifecycle.kill(process.id, { reason: 'anr', component: culprit, message, stack: stack ?? undefined });
    return false;
  };
  const verdict = verdicts.get(process) ?? reach().finally(() => verdicts.delete(process));
  verdicts.set(process, verdict);
  return verdict;
}

/** With no callback to blame, a component is named if it is on the stack, or the process has no other. */
async function reportBlockedLoop(
  core: Core,
  process: AppProcess,
  limitMs: number,
  answered: Promise<unknown>,
): Promise<Report> {
  const stack = await stackWhileUnanswered(process, answered);
  const record = core.lifecycle.snapshot().processes.find(({ processId }) => processId === process.id);
  const { services = [], holds = [] } = record ?? {};
  const only = services.length === 1 && holds.length === 0 ? services[0] : undefined;
  const culprit = componentIn(stack, core, process);
  const component = culprit ?? only ?? null;
  const hosting = services.length > 0 ? ` It hosts ${services.join(', ')}.` : '';
  return { component, culprit, message: `The event loop was blocked for over ${limitMs} ms.${hosting}`, stack };
}

/** The outermost component that has a method on the stack. */
function componentIn(stack: string | null, { packages }: Core, { info }: AppProcess): string | undefined {
  const names = (['service', 'activity', 'receiver'] as const)
    .flatMap((kind) => packages.components(kind, info.packageName))
    .filter(({ processName }) => processName === info.name)
    .map(({ name }) => name.flattenToString());
  const classes = [...(stack ?? '').matchAll(/^ +at ([^\s./:]+)\./gm)].map(([, name]) => name).reverse();
  return classes.flatMap((className) => names.filter((name) => name.endsWith(`.${className}`)))[0];
}

async function diagnose(core: Core, process: AppProcess, answered: Promise<unknown>): Promise<Diagnosis> {
  if (await settlesWithin(answered, Math.min(BLOCKED_MS, anrMsOf(core)))) return { isBlocked: false, stack: null };
  return { isBlocked: true, stack: await stackWhileUnanswered(process, answered) };
}

/** A process that has answered meanwhile was caught in whatever it ran next, which would mislead. */
async function stackWhileUnanswered(process: AppProcess, answered: Promise<unknown>): Promise<string | null> {
  const stack = await captureStack(process.child);
  return Promise.race([answered.then(() => null), setImmediate(stack)]);
}

/** Resolves when the main thread has answered, or has gone. */
async function ping({ party }: AppProcess): Promise<void> {
  await party?.binder?.pingBinder();
}

/** Calls `onLate` at the deadline, and again at each further one for as long as that spares the process. */
function watch(limitMs: number, onLate: () => Promise<boolean>): () => void {
  let isOver = false;
  const begin = (): (() => void) =>
    deadline(limitMs, async () => {
      if ((await onLate()) && !isOver) cancel = begin();
    });
  let cancel = begin();
  return () => {
    isOver = true;
    cancel();
  };
}

function anrMsOf({ settings }: Core): number {
  return settings.anrMs ?? DEFAULT_LIMITS.anrMs;
}
