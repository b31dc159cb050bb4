import type { SystemService } from '../server/core.ts';
import type { Daemon } from '../server/daemon.ts';
import { AppWatcher } from './app-watcher.ts';

/** `serve --watch`: a watcher for each installed app, those that come later included. */
export class AppWatchers implements SystemService {
  readonly #daemon: Daemon;
  readonly #byDir = new Map<string, AppWatcher>();

  constructor(daemon: Daemon) {
    this.#daemon = daemon;
    daemon.addPart(this);
    this.#keepUp();
  }

  async whenReady(): Promise<void> {
    await Promise.all([...this.#byDir.values()].map(({ ready }) => ready));
  }

  onInstalled(): void {
    this.#keepUp();
  }

  onUninstalled(): void {
    this.#keepUp();
  }

  onShutdown(): void {
    for (const watcher of this.#byDir.values()) watcher.close();
  }

  #keepUp(): void {
    const apps = this.#daemon.packages.apps();
    for (const [dir, watcher] of this.#byDir) {
      if (apps.some((app) => app.dir === dir)) continue;
      watcher.close();
      this.#byDir.delete(dir);
    }
    for (const app of apps) if (!this.#byDir.has(app.dir)) this.#byDir.set(app.dir, new AppWatcher(this.#daemon, app));
  }
}
