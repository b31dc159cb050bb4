import type { AppSettings } from '../config/app-options.ts';
import type { Daemon } from '../server/daemon.ts';
import { specOf } from '../services/service-manager.ts';
import type { InstalledApp } from './component.ts';
import { type App, loadApp } from './load-app.ts';

/** An installed app, as plain data. */
export interface AppDump {
  readonly packageName: string;
  /** The manifest's, if it has one. */
  readonly label: string | null;
  readonly uid: number;
  readonly dir: string;
  /** Each as "package/class". */
  readonly services: string[];
  readonly activities: string[];
  readonly receivers: string[];
}

/** @internal */
export function describeApp({ packageName, uid, dir, manifest }: InstalledApp): AppDump {
  const names = (components: readonly { name: string }[]): string[] =>
    components.map(({ name }) => `${packageName}/${name}`);
  const { services, activities, receivers } = manifest;
  return {
    packageName,
    label: manifest.label ?? null,
    uid,
    dir,
    services: names(services),
    activities: names(activities),
    receivers: names(receivers),
  };
}

/** @internal Changes the set of apps while the daemon runs. */
export class Installer {
  readonly #daemon: Daemon;

  constructor(daemon: Daemon) {
    this.#daemon = daemon;
  }

  /**
   * Changes nothing if the app is refused. Without `replace`, only its own folder may update an installed app.
   * A draft is code that somebody is editing, and will mend if it does not load.
   */
  async install({ dir, env, nodeArgs }: AppSettings, replace: boolean, isDraft = false): Promise<InstalledApp> {
    const daemon = this.#daemon;
    const loaded = loadApp(dir);
    // Nothing may be stored under a uid before that is on disk.
    daemon.checkOpen();
    daemon.appRecords.uidOf(loaded.manifest.package);
    await daemon.appRecords.saveUids();
    daemon.checkOpen();

    const present = daemon.packages.app(loaded.manifest.package);
    const old = replace || present?.dir === loaded.dir ? present : undefined;
    const next = { ...loaded, env: env ?? old?.env, nodeArgs: nodeArgs ?? old?.nodeArgs };
    const victims = old ? daemon.processesOf(old.packageName) : [];
    const app = old ? this.#update(old, next, isDraft) : daemon.packages.install(next);
    daemon.log.info('Packages', `${old ? 'Updated' : 'Installed'} ${app.packageName} from ${app.dir}`);
    daemon.installed([app]);
    await Promise.all(victims.map((process) => process.whenGone));
    return app;
  }

  async uninstall(packageName: string): Promise<void> {
    const daemon = this.#daemon;
    daemon.checkOpen();
    const isRemembered = daemon.appRecords.remembered().some((app) => app.packageName === packageName);
    if (!isRemembered) daemon.packages.requireApp(packageName);
    // Both in one turn, so that no request can start the app again between them.
    const stopped = daemon.packages.app(packageName) && daemon.forceStop(packageName);
    daemon.packages.uninstall(packageName);
    daemon.uninstalled(packageName);
    await Promise.all([stopped, daemon.appRecords.forget(packageName)]);
    daemon.log.info('Packages', `Uninstalled ${packageName}`);
  }

  /** Services come back in new processes and their clients reconnect, unless a running one was moved or removed. */
  #update(old: InstalledApp, next: App, isDraft: boolean): InstalledApp {
    const { packages, lifecycle, durable } = this.#daemon;
    const { packageName } = old;
    const specs = (): string[] =>
      packages
        .components('service', packageName)
        .filter(({ name, info }) => info.enabled && lifecycle.hasRecord(name.flattenToString()))
        .map((service) => JSON.stringify(specOf(service)));
    const before = specs();
    const app = packages.replace(next);
    const after = specs();
    if (before.every((spec) => after.includes(spec))) {
      lifecycle.update(packageName, isDraft);
    } else {
      durable.starts.suspend(packageName);
      lifecycle.forceStop(packageName);
    }
    return app;
  }
}
