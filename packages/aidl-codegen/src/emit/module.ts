import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { SDK_CLASSES } from '../model/framework.ts';
import { type AidlFile, type Declaration, withNested } from '../model/model.ts';
import { keyOf, Scope } from './identifiers.ts';
import { list, quote } from './text.ts';

/** A `.js` file gets the code, a `.d.ts` file the types, and a `.ts` file both. */
export type Language = 'ts' | 'js' | 'd.ts';

/** A class, by the module that exports it: an absolute path or a package. */
export interface ClassSource {
  readonly module: string;
  readonly name: string;
}

export interface EmitOptions {
  /** An absolute path. */
  readonly out: string;
  readonly importExtension: 'js' | 'ts';
  readonly classes: ReadonlyMap<string, ClassSource>;
}

type Use = 'type' | 'value';

const SDK = 'nodebinder';

/** One output file in the making. It owns the file's top-level names, and imports what is referred to. */
export class Module {
  readonly language: Language;
  readonly #file: AidlFile;
  readonly #options: EmitOptions;
  readonly #scope = Scope.forModule();
  readonly #locals: Map<Declaration, string>;
  readonly #typeParameters = new Map<string, string>();
  readonly #imports = new Map<string, Map<string, { local: string; use: Use }>>();

  constructor(file: AidlFile, language: Language, options: EmitOptions) {
    this.#file = file;
    this.language = language;
    this.#options = options;
    this.#locals = new Map();
    for (const declaration of [...file.declarations, ...withNested(file.declarations).toReversed()]) {
      if (this.#locals.has(declaration) || this.classOf(declaration)) continue;
      const prefix = declaration.parent ? `${this.#locals.get(declaration.parent)}_` : '';
      this.#locals.set(declaration, this.take(prefix + exportedName(declaration)));
    }
  }

  get hasTypes(): boolean {
    return this.language !== 'js';
  }

  get hasCode(): boolean {
    return this.language !== 'd.ts';
  }

  /** Type syntax within code, which JavaScript does without. */
  typed(text: string): string {
    return this.hasTypes ? text : '';
  }

  take(wanted: string): string {
    return this.#scope.take(wanted);
  }

  typeParameter(name: string): string {
    const local = this.#typeParameters.get(name) ?? this.take(name);
    this.#typeParameters.set(name, local);
    return local;
  }

  /** The SDK's run-time support. */
  get aidl(): string {
    return this.#import(SDK, 'aidl', 'value');
  }

  sdkType(name: string): string {
    return this.#import(SDK, name, 'type');
  }

  /** The user's or the SDK's class for a parcelable that lists no fields. */
  classOf({ kind, name, qualifiedName }: Declaration): ClassSource | undefined {
    if (kind !== 'unstructured') return undefined;
    return (
      this.#options.classes.get(qualifiedName) ?? (SDK_CLASSES.has(qualifiedName) ? { module: SDK, name } : undefined)
    );
  }

  /** How this file refers to a declaration. */
  nameOf(declaration: Declaration, use: Use): string {
    const source = this.classOf(declaration);
    if (source) return this.#import(this.specifierOf(source), source.name, use);
    const { file, parent } = declaration;
    if (!file) return this.sdkType('OpaqueParcelable');
    if (file === this.#file) return this.#locals.get(declaration) as string;
    if (parent) return `${this.nameOf(parent, use)}.${keyOf(parent, declaration)}`;
    const path = posix.relative(posix.dirname(`/${this.#file.modulePath}`), `/${file.modulePath}`);
    return this.#import(`${dotted(path)}.${this.#options.importExtension}`, exportedName(declaration), use);
  }

  /** The keyword, if any, for the statements that define `declaration`. A renamed one is exported separately. */
  exportKeyword(declaration: Declaration): string {
    return !declaration.parent && this.#locals.get(declaration) === exportedName(declaration) ? 'export ' : '';
  }

  specifierOf({ module }: ClassSource): string {
    if (!isAbsolute(module)) return module;
    const path = relative(dirname(join(this.#options.out, this.#file.modulePath)), module).replaceAll(sep, '/');
    return dotted(this.#options.importExtension === 'js' ? path.replace(/\.(m?)ts$/, '.$1js') : path);
  }

  /** Ask last, when the rest of the file has been written. */
  importStatements(): string[] {
    const order = (specifier: string): string => (specifier.startsWith('.') ? `~${specifier}` : specifier);
    const modules = [...this.#imports].sort(([first], [second]) => (order(first) < order(second) ? -1 : 1));
    return modules.flatMap(([specifier, imported]) => {
      const needed = [...imported].filter(([, { use }]) => use === 'value' || this.hasTypes);
      needed.sort(([first], [second]) => (first.toLowerCase() < second.toLowerCase() ? -1 : 1));
      const onlyTypes = needed.every(([, { use }]) => use === 'type');
      const names = needed.map(([name, { local, use }]) => {
        return (use === 'type' && !onlyTypes ? 'type ' : '') + (local === name ? name : `${name} as ${local}`);
      });
      return names.length === 0
        ? []
        : list(onlyTypes ? 'import type {' : 'import {', names, `} from ${quote(specifier)};`);
    });
  }

  #import(specifier: string, name: string, use: Use): string {
    const imported = this.#imports.get(specifier) ?? new Map<string, { local: string; use: Use }>();
    const entry = imported.get(name) ?? { local: this.take(name), use };
    if (use === 'value') entry.use = use;
    this.#imports.set(specifier, imported.set(name, entry));
    return entry.local;
  }
}

/** Only `parcelable Outer.Inner;` has a dot. */
export function exportedName({ name }: Declaration): string {
  return name.replaceAll('.', '_');
}

function dotted(path: string): string {
  return path.startsWith('../') ? path : `./${path}`;
}
