import { IllegalStateException } from '@nodebinder/client-sdk';
import { InputError } from '../input/problems.ts';
import type { AppRecords, RememberedApp, Store } from '../store/index.ts';
import { loadApp } from './load-app.ts';
import type { PackageRegistry } from './package-registry.ts';

/** `server.rememberedApps`: those that every daemon with this state directory installs when it starts. */
export interface RememberedAppControl {
  list(): RememberedApp[];
  /** The app must be installed now. */
  remember(packageName: string): Promise<void>;
  /** Resolves to whether it was remembered. It stays installed, and keeps its uid. */
  forget(packageName: string): Promise<boolean>;
}

/** @internal */
export function controlRememberedApps(
  records: AppRecords,
  packages: PackageRegistry,
  store: Store,
): RememberedAppControl {
  return {
    list: () => records.remembered(),
    async remember(packageName) {
      const { dir } = packages.requireApp(packageName);
      if (store.stateDir === null) {
        throw new IllegalStateException(`This server has no stateDir, so it cannot remember ${packageName}.`);
      }
      await records.remember(packageName, dir);
    },
    forget: (packageName) => records.forget(packageName),
  };
}

/**
 * @internal Returns why some could not be installed. Those stay remembered, and do not stop the daemon: only a running
 * one can be told to forget them.
 */
export function installRemembered(records: AppRecords, packages: PackageRegistry): string[] {
  return records.remembered().flatMap(({ packageName, dir }) => {
    try {
      if (packages.app(packageName) !== undefined) return [];
      const app = loadApp(dir);
      const found = app.manifest.package;
      if (found !== packageName) throw new InputError({ file: dir, message: `The app here is now ${found}.` });
      packages.install(app);
      return [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return `The remembered app ${packageName} was not installed. Mend it, or forget it. ${error.message}`;
    }
  });
}
