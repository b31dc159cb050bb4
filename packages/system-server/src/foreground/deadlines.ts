import type { Intent } from '@nodebinder/client-sdk';
import type { CallbackEffect } from '../lifecycle/index.ts';
import { isBeingDebugged } from '../os/index.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { handleAnr } from '../processes/not-responding.ts';
import { deadline } from '../server/clock.ts';
import type { Core } from '../server/core.ts';

/** Android raises the ANR 10 s after a deadline of 30 s. */
const GRACE_FRACTION = 1 / 3;

const CRASH = 'ForegroundServiceDidNotStartInTimeException';
const REMEDY = 'Call it first thing in onStartCommand.';

/** A call of startForeground that one instance of a service owes. */
interface Debt {
  readonly instanceId: number;
  readonly component: string;
  readonly process: AppProcess;
  /** The starts that ask for it. They ask again if they are redelivered before it is paid. */
  readonly starts: Intent[];
  isOverdue: boolean;
  cancelTimer?: () => void;
}

/** Holds a service that was started by startForegroundService to its call of startForeground (F9, F10). */
export class Deadlines {
  readonly #core: Core;
  readonly #foregroundStarts = new WeakSet<Intent>();
  readonly #debts = new Map<number, Debt>();

  constructor(core: Core) {
    this.#core = core;
  }

  get size(): number {
    return this.#debts.size;
  }

  expect(start: Intent): void {
    this.#foregroundStarts.add(start);
  }

  delivered({ processId, instanceId, component }: CallbackEffect, start: Intent, isForeground: boolean): void {
    if (isForeground) this.#foregroundStarts.delete(start);
    const process = this.#core.processes.find(processId);
    if (!this.#foregroundStarts.has(start) || process === undefined) return;
    const debt = this.#debts.get(instanceId) ?? { instanceId, component, process, starts: [], isOverdue: false };
    this.#debts.set(instanceId, debt);
    if (debt.starts.push(start) === 1) this.#watch(debt);
  }

  /**
   * Counts even when the instance is on its way out, so that a client's stopService, which can overtake any start,
   * does not crash a service that does its part. `isAlive` says that it is not on its way out.
   */
  paid(process: AppProcess, instanceId: number, isAlive: boolean): void {
    const debt = this.#debts.get(instanceId);
    if (debt?.process !== process || (debt.isOverdue && !isAlive)) return;
    for (const start of debt.starts) this.#foregroundStarts.delete(start);
    this.#forget(debt);
  }

  destroyed(instanceId: number): void {
    const debt = this.#debts.get(instanceId);
    if (debt === undefined) return;
    this.#forget(debt);
    const message = `${CRASH}: ${debt.component} ${this.#describeFault(debt)}. ${REMEDY}`;
    this.#core.lifecycle.kill(debt.process.id, { reason: 'exception', message });
  }

  processDied(processId: number): void {
    for (const debt of this.#debts.values()) if (debt.process.id === processId) this.#forget(debt);
  }

  forgiveAll(): void {
    for (const debt of this.#debts.values()) this.#forget(debt);
  }

  #watch(debt: Debt): void {
    const { lifecycle, settings } = this.#core;
    const { process, component, instanceId } = debt;
    const isAlive = (): boolean => lifecycle.serviceOf(process.id, instanceId) !== undefined;
    debt.cancelTimer = deadline(settings.foregroundStartMs, () => {
      if (isBeingDebugged(process.child, settings.foregroundStartMs)) return this.#watch(debt);
      debt.isOverdue = true;
      if (isAlive()) lifecycle.stop(component);
      // One that is being destroyed crashes at the end of that, or meets the watchdog. One that is bound lives on.
      if (!isAlive()) return;
      debt.cancelTimer = deadline(settings.foregroundStartMs * GRACE_FRACTION, () =>
        handleAnr(this.#core, process, component, this.#describeFault(debt)),
      );
    });
  }

  #describeFault({ isOverdue }: Debt): string {
    const when = isOverdue ? `within ${this.#core.settings.foregroundStartMs} ms` : 'before it was stopped';
    return `was started by startForegroundService, and did not call startForeground ${when}`;
  }

  #forget(debt: Debt): void {
    debt.cancelTimer?.();
    this.#debts.delete(debt.instanceId);
  }
}
