import { dirname, extname, relative } from 'node:path';
import { type CompileResult, formatDiagnostic, watch as watchAidl } from '@nodebinder/aidl-codegen';
import { deferred } from '@nodebinder/client-sdk/internal';
import { formatProblem } from '../input/problems.ts';
import type { InstalledApp } from '../packages/component.ts';
import { loadApp } from '../packages/load-app.ts';
import type { Daemon } from '../server/daemon.ts';
import { readAidlSettings } from './aidl-settings.ts';
import { type AppSources, findSources, fingerprintOf } from './app-sources.ts';
import { FolderWatch } from './folder-watch.ts';

/** An editor's save is several events, and a checkout is many. */
const QUIET_MS = 60;
const TAG = 'Watch';
/** What may be, or be the folder of, a module that is missing. */
const MAY_BE_CODE = /^(?:\.[cm]?[jt]sx?|\.json|)$/;

/** Keeps one app's stubs current, and updates the app when a file that it loads has changed. */
export class AppWatcher {
  /** Resolves when the stubs are there and the files are being watched. */
  readonly ready: Promise<void>;
  readonly #daemon: Daemon;
  readonly #app: InstalledApp;
  readonly #folders = new FolderWatch((path) => this.#onChange(path));
  /** As they were when the app was last installed. */
  #installed: AppSources | undefined;
  #latest: AppSources = { files: new Map(), problems: [] };
  #aidl: { readonly settings: string; close(): void } | undefined;
  #lastComplaint = '';
  #checks: Promise<void>;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(daemon: Daemon, app: InstalledApp) {
    this.#daemon = daemon;
    this.#app = app;
    this.ready = this.#checks = this.#check();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#folders.close();
    this.#aidl?.close();
  }

  #onChange(path: string): void {
    const { files, problems } = this.#latest;
    if (files.has(path) || (problems.length > 0 && MAY_BE_CODE.test(extname(path)))) this.#checkSoon();
  }

  #checkSoon(): void {
    clearTimeout(this.#timer);
    if (this.#isClosed) return;
    this.#timer = setTimeout(() => {
      this.#checks = this.#checks.then(() => this.#check());
    }, QUIET_MS);
  }

  /** Never rejects. */
  async #check(): Promise<void> {
    const { dir } = this.#app;
    const complaints: string[] = [];
    try {
      await this.#followAidl().catch((error: Error) => complaints.push(error.message));
      const sources = await findSources(dir);
      if (this.#isClosed) return;
      this.#latest = sources;
      const known = [...sources.files.keys(), ...(this.#installed?.files.keys() ?? [])];
      this.#folders.follow(known.map((path) => dirname(path)));
      // A change made before its folder was watched would otherwise go unseen.
      if ([...sources.files].some(([path, fingerprint]) => fingerprintOf(path) !== fingerprint)) this.#checkSoon();
      this.#installed ??= sources;
      if (sources.problems.length > 0) complaints.push(...sources.problems.map(formatProblem));
      else await this.#updateTo(sources, this.#installed);
    } catch (error) {
      complaints.push((error as Error).message);
    }
    this.#complain(complaints.join('\n'));
  }

  async #updateTo(sources: AppSources, installed: AppSources): Promise<void> {
    const { dir, packageName } = this.#app;
    const changed = [...sources.files].find(([path, fingerprint]) => installed.files.get(path) !== fingerprint)?.[0];
    if (changed === undefined) return;
    const renamed = loadApp(dir).manifest.package;
    if (renamed !== packageName) throw new Error(`Its package is now ${renamed}. Start the daemon again for that.`);
    this.#daemon.log.info(TAG, `${relative(dir, changed)} of ${packageName} has changed`);
    await this.#daemon.installer.install({ dir }, false, true);
    this.#installed = sources;
  }

  #complain(text: string): void {
    const isNews = text !== '' && text !== this.#lastComplaint && !this.#isClosed;
    if (isNews)
      this.#daemon.log.error(TAG, `${this.#app.packageName} has a mistake, and what runs of it runs on.\n${text}`);
    this.#lastComplaint = text;
  }

  /** Resolves after the first compile, if the settings are new. */
  async #followAidl(): Promise<void> {
    const options = readAidlSettings(this.#app.dir);
    const settings = JSON.stringify(options);
    if (settings === this.#aidl?.settings || this.#isClosed) return;
    this.#aidl?.close();
    this.#aidl = undefined;
    if (options === undefined) return;
    const compiled = deferred();
    const watcher = watchAidl(options, (result) => {
      this.#onCompiled(result);
      compiled.resolve();
    });
    const close = (): void => {
      watcher.close();
      compiled.resolve();
    };
    this.#aidl = { settings, close };
    await compiled.promise;
  }

  #onCompiled({ diagnostics, changed }: CompileResult): void {
    const { log } = this.#daemon;
    for (const each of diagnostics) {
      log[each.severity === 'error' ? 'error' : each.severity === 'note' ? 'debug' : 'warn'](
        TAG,
        formatDiagnostic(each),
      );
    }
    if (changed.length === 0) return;
    log.info(TAG, `Compiled the AIDL of ${this.#app.packageName}`);
    this.#checkSoon();
  }
}
