import { captureStack, isBeingDebugged } from '../os/index.ts';
import type { Core } from '../server/core.ts';
import type { AppProcess } from './app-process.ts';

/** Reports a process that is stuck and kills it, unless someone is debugging it. Never rejects. */
export async function handleAnr(core: Core, process: AppProcess, component: string, what: string): Promise<void> {
  if (isBeingDebugged(process.child)) {
    core.lifecycle.spare(process.id);
    return;
  }
  const stack = await captureStack(process.child);
  if (process.isGone) return;
  const message = `${component}: ${what}`;
  core.announce('anr', { process: process.info, component, message, stack });
  core.lifecycle.kill(process.id, { reason: 'anr', message, stack: stack ?? undefined });
}
