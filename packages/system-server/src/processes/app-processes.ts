import { launchSettingsFor } from '../config/launch-settings.ts';
import { History } from '../lifecycle/history.ts';
import { DEFAULT_LIMITS, type Death } from '../lifecycle/index.ts';
import { Reaper, residentBytes } from '../os/index.ts';
import type { Core, DaemonEffect, SystemService } from '../server/core.ts';
import type { ProcessInfo } from '../server/events.ts';
import { AppProcess } from './app-process.ts';
import { handleAnr, handleLateAttach } from './not-responding.ts';
import { Spares } from './spares.ts';

type LaunchEffect = Extract<DaemonEffect, { type: 'launch' }>;

/** The real processes behind the lifecycle machine's records. */
export class AppProcesses implements SystemService {
  readonly deaths: History<Death & { readonly process: ProcessInfo; readonly time: number }>;
  readonly spares: Spares;
  readonly #core: Core;
  readonly #reaper: Reaper;
  readonly #byId = new Map<number, AppProcess>();

  constructor(core: Core) {
    this.#core = core;
    this.#reaper = new Reaper((message) => core.log.warn('Reaper', message));
    this.spares = new Spares(core, this.#reaper);
    this.deaths = new History(core.settings.historyLength ?? DEFAULT_LIMITS.historyLength);
  }

  all(): AppProcess[] {
    return [...this.#byId.values()];
  }

  find(id: number | null | undefined): AppProcess | undefined {
    return id == null ? undefined : this.#byId.get(id);
  }

  /** Resident bytes, by process id. */
  async measureMemory(): Promise<Map<number, number>> {
    const processes = this.all();
    const byPid = await residentBytes(processes.map(({ info }) => info.pid));
    return new Map(processes.flatMap(({ id, info }) => (byPid.has(info.pid) ? [[id, byPid.get(info.pid) ?? 0]] : [])));
  }

  onEffect(effect: DaemonEffect): void {
    if (effect.type === 'launch') this.#launch(effect);
    const process = 'processId' in effect ? this.find(effect.processId) : undefined;
    if (process === undefined) return;
    switch (effect.type) {
      case 'exit':
        process.send((thread) => thread.exit());
        break;
      case 'kill':
        process.child.kill();
        this.#core.announce('process-killed', { process: process.info, reason: effect.reason });
        break;
      case 'anr':
        handleAnr(this.#core, process, effect.component, `${effect.callback} took over ${effect.limitMs} ms`);
        break;
      case 'attach-overdue':
        handleLateAttach(this.#core, process, effect.limitMs);
        break;
      case 'process-died':
        this.#byId.delete(process.id);
        this.deaths.add({ ...effect.death, process: process.info, time: Date.now() });
        this.#core.announce('process-died', { process: process.info, death: effect.death });
        break;
    }
  }

  async onClose(): Promise<void> {
    await this.spares.close();
    await this.#reaper.close();
  }

  #launch({ processId: id, packageName, processName: name, isolated }: LaunchEffect): void {
    const { packages, lifecycle, announce } = this.#core;
    const app = packages.app(packageName);
    if (app === undefined) {
      lifecycle.died(id, { reason: 'launch-failure', message: `${packageName} is no longer installed.` });
      return;
    }
    const loner = isolated
      ? packages.components('service', packageName).find((c) => c.processName === name)
      : undefined;
    const launch = { id, app, name, uid: loner?.processUid ?? app.uid };
    const host = this.spares.obtain(app.dir, launchSettingsFor(app, name, this.#core.settings.inspect));
    const process = new AppProcess(this.#core, host, launch, (death) => lifecycle.died(id, death));
    this.#byId.set(id, process);
    announce('process-started', { process: process.info });
  }
}
