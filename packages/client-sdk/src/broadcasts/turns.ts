import { badArgument } from '../content/checks.ts';
import { Handler } from '../messaging/handler.ts';
import { throwUncaught } from '../util/thenable.ts';
import type { BroadcastReceiver } from './broadcast-receiver.ts';

const lastTurns = new WeakMap<BroadcastReceiver, Promise<void>>();

/**
 * Runs `task` on the scheduler, once the receiver's earlier tasks are over, whichever contexts they came through.
 * Resolves to whether it ran to its end. What it throws is an uncaught exception.
 */
export function takeTurn(
  receiver: BroadcastReceiver,
  scheduler: Handler | null,
  task: () => Promise<void>,
): Promise<boolean> {
  const outcome = (lastTurns.get(receiver) ?? Promise.resolve())
    .then(
      () =>
        new Promise<boolean>((resolve, reject) => {
          const run = (): Promise<void> => task().then(() => resolve(true), reject);
          if (!(scheduler ?? new Handler()).post(run)) resolve(false);
        }),
    )
    .catch((error: unknown) => {
      throwUncaught(error);
      return false;
    });
  lastTurns.set(
    receiver,
    outcome.then(() => {}),
  );
  return outcome;
}

export function checkScheduler(scheduler: unknown): Handler | null {
  if (scheduler === null || scheduler instanceof Handler) return scheduler;
  throw badArgument('The scheduler', 'a Handler or null', scheduler);
}
