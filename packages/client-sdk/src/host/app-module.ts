import { pathToFileURL } from 'node:url';
import { describe } from '../errors/describe.ts';
import type { AppInfo } from '../system/session-protocol.ts';
import { shareSdkWith } from './one-sdk.ts';

type Exports = Readonly<Record<string, unknown>>;

/** An app's entry, loaded. */
export class AppModule {
  readonly exports: Exports;
  readonly #source: string;

  private constructor(exports: Exports, source: string) {
    this.exports = exports;
    this.#source = source;
  }

  static async load(info: Pick<AppInfo, 'entry' | 'source'>): Promise<AppModule> {
    process.setSourceMapsEnabled(true);
    shareSdkWith(info);
    const namespace: Exports = await import(pathToFileURL(info.entry).href);
    // Node cannot always tell the names of a CommonJS module's exports; they are all on its default.
    const common = typeof namespace.default === 'object' ? namespace.default : null;
    return new AppModule({ ...common, ...namespace }, info.source);
  }

  findClass<T>(component: string, Base: new () => T): (new () => T) | { problem: string } {
    const name = component.slice(Math.max(component.lastIndexOf('.'), component.indexOf('/')) + 1);
    const found = Object.hasOwn(this.exports, name) ? this.exports[name] : undefined;
    if (typeof found === 'function' && found.prototype instanceof Base) return found as new () => T;
    if (found === undefined) {
      const names = Object.keys(this.exports).join(', ') || 'nothing';
      return { problem: `${this.#source} does not export ${name}, which the manifest declares. It exports ${names}.` };
    }
    const what = typeof found === 'function' ? 'it extends something else' : `it is ${describe(found)}`;
    return { problem: `${name} in ${this.#source} must be a class that extends nodebinder's ${Base.name}; ${what}.` };
  }
}
