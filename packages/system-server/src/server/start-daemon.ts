import { findIdleGrants } from '../config/grants.ts';
import { checkInspected } from '../config/launch-settings.ts';
import { claimRuntimeDirectory } from '../os/index.ts';
import { loadApp } from '../packages/load-app.ts';
import { PackageRegistry } from '../packages/package-registry.ts';
import { installRemembered } from '../packages/remembered-apps.ts';
import { AppRecords, openStore, type Store } from '../store/index.ts';
import { Daemon } from './daemon.ts';
import type { SystemEvent } from './events.ts';
import { checkServerOptions, type ServerOptions } from './options.ts';

/** Leaves nothing running if it rejects. `onEvent` hears from the start, when stored work is resumed. */
export async function startDaemon(
  options: ServerOptions,
  onEvent: (event: SystemEvent) => void = () => {},
): Promise<Daemon> {
  const settings = checkServerOptions(options);
  const apps = settings.apps.map((app) => ({ ...app, ...loadApp(app.dir) }));
  const directory = await claimRuntimeDirectory(settings.dir);
  let store: Store | undefined;
  try {
    store = await openStore(settings.stateDir ?? undefined);
    const records = new AppRecords(store);
    const packages = new PackageRegistry({ grants: settings.grants, assignUid: (name) => records.uidOf(name) });
    // A folder may be named by both the configuration and the command line. The first has its settings.
    for (const app of apps) if (packages.app(app.manifest.package)?.dir !== app.dir) packages.install(app);
    const problems = installRemembered(records, packages);
    checkInspected(settings.inspect, packages);
    await records.saveUids();
    const daemon = new Daemon(settings, directory, packages, store, records, onEvent);
    for (const problem of problems) daemon.log.error('Packages', problem);
    for (const warning of findIdleGrants(settings.grants, packages)) daemon.log.warn('Packages', warning);
    return daemon;
  } catch (error) {
    await store?.close();
    directory.release();
    throw error;
  }
}
