import { claimRuntimeDirectory } from '../os/index.ts';
import { loadApp } from '../packages/load-app.ts';
import { PackageRegistry } from '../packages/package-registry.ts';
import { Daemon } from './daemon.ts';
import { checkServerOptions, type ServerOptions } from './options.ts';

/** Leaves nothing behind if it rejects. */
export async function startDaemon(options: ServerOptions): Promise<Daemon> {
  const settings = checkServerOptions(options);
  const packages = new PackageRegistry({ grants: settings.grants });
  for (const dir of settings.apps) packages.install(loadApp(dir));
  const directory = await claimRuntimeDirectory(settings.dir);
  try {
    return new Daemon(settings, directory, packages);
  } catch (error) {
    directory.release();
    throw error;
  }
}
