import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Reporter } from '../source/diagnostics.ts';
import { didYouMean } from '../source/suggest.ts';
import type { Name } from '../syntax/tree.ts';
import { FRAMEWORK_PARCELABLES, IGNORED_IMPORTS, isFrameworkParcelable, SDK_CLASSES, simpleName } from './framework.ts';
import { type Found, type Loader, REPORTED } from './loader.ts';
import { type AidlFile, createDeclaration, type Declaration } from './model.ts';

/** Finds the declaration that a name means in a scope, in Android's order. */
export class Names {
  readonly #loader: Loader;
  readonly #reporter: Reporter;
  /** The qualified names of the parcelables that the user has a class for. */
  readonly #supplied: ReadonlySet<string>;
  readonly #imports = new Map<AidlFile, Map<string, Found>>();
  readonly #external = new Map<string, Declaration>();
  readonly #announced = new Set<Declaration>();
  /** A file and a framework type that it names without an import, which are looked into once. */
  readonly #frameworkUses = new Set<string>();

  constructor(loader: Loader, supplied: ReadonlySet<string>, reporter: Reporter) {
    this.#loader = loader;
    this.#supplied = supplied;
    this.#reporter = reporter;
  }

  /** The file's own top-level types and its imports, by simple name. An import must resolve even if unused. */
  visibleIn(file: AidlFile): Map<string, Found> {
    let visible = this.#imports.get(file);
    if (visible) return visible;
    visible = new Map(file.declarations.map((declaration) => [declaration.name, declaration]));
    this.#imports.set(file, visible);
    for (const name of file.syntax.imports.filter(({ text }) => !IGNORED_IMPORTS.has(text))) {
      const found = this.#qualified(name, file);
      visible.set(simpleName(name.text), found ?? REPORTED);
      if (found) continue;
      const path = `${name.text.replaceAll('.', '/')}.aidl`;
      const hint = `no include root has ${path} (searched ${this.#loader.roots.join(', ')}); add its root with -I`;
      this.#reporter.error(name, `cannot find the import '${name.text}'`, hint);
    }
    return visible;
  }

  /** `others` are further names to consider when suggesting a spelling. */
  resolve(name: Name, scope: Declaration, others: Iterable<string> = []): Declaration | undefined {
    const found = this.#lookUp(name, scope);
    if (found === REPORTED) return undefined;
    if (!found) return this.#reporter.error(name, `unknown type '${name.text}'`, this.#advice(name, scope, others));
    if (found.kind === 'unstructured') this.#announceIfOpaque(found, name);
    return found;
  }

  /** A parcelable that no file declares. */
  external(qualifiedName: string): Declaration {
    const declaration =
      this.#external.get(qualifiedName) ??
      createDeclaration({ kind: 'unstructured', name: simpleName(qualifiedName), qualifiedName });
    this.#external.set(qualifiedName, declaration);
    return declaration;
  }

  get externalNames(): Iterable<string> {
    return this.#external.keys();
  }

  #lookUp(name: Name, scope: Declaration): Found {
    const file = scope.file as AidlFile;
    const [first = '', ...rest] = name.text.split('.');
    const visible = this.visibleIn(file);
    let found: Found;
    for (let outer: Declaration | undefined = scope; outer && !found; outer = outer.parent) {
      found = outer.nested.get(first);
    }
    found ??= visible.get(first);
    if (found === REPORTED) return found;
    if (found && rest.length === 0) return found;
    if (found) return this.#qualified({ ...name, text: [found.qualifiedName, ...rest].join('.') }, file);

    return visible.get(name.text) ?? this.#qualified(name, file) ?? this.#framework(name, file);
  }

  /** As on Android, the framework's type wins over a neighbour that is not imported, which is seldom what was meant. */
  #framework(name: Name, file: AidlFile): Declaration | undefined {
    const framework = FRAMEWORK_PARCELABLES.get(name.text);
    if (framework === undefined) return undefined;
    const neighbour = `${file.syntax.packageName?.text}.${name.text}`;
    const use = `${file.modulePath} ${name.text}`;
    if (!this.#frameworkUses.has(use) && neighbour !== framework) {
      this.#frameworkUses.add(use);
      if (existsSync(join(dirname(file.source.path), `${name.text}.aidl`))) {
        const message = `'${name.text}' means ${framework} here, and not the ${name.text}.aidl beside this file`;
        this.#reporter.warning(name, message, `add 'import ${neighbour};' for yours, or 'import ${framework};'`);
      }
    }
    return this.external(framework);
  }

  #qualified(name: Name, file: AidlFile): Found {
    const found = this.#loader.find(name.text, name);
    if (found) return found;
    const known =
      this.#supplied.has(name.text) || isFrameworkParcelable(name.text, file.syntax.packageName?.text ?? '');
    return known ? this.external(name.text) : undefined;
  }

  #advice(name: Name, scope: Declaration, others: Iterable<string>): string {
    const file = scope.file as AidlFile;
    const neighbour = `${file.syntax.packageName?.text}.${name.text}`;
    if (this.#loader.find(neighbour, name)) return `add 'import ${neighbour};', which even the same package needs`;
    if (name.text === 'short') return "AIDL has no 'short'; use 'int'";
    const candidates = [
      ...others,
      ...scope.nested.keys(),
      ...this.visibleIn(file).keys(),
      ...FRAMEWORK_PARCELABLES.keys(),
    ];
    return didYouMean(name.text, candidates) ?? `import it, or declare it with 'parcelable ${name.text};'`;
  }

  #announceIfOpaque(declaration: Declaration, use: Name): void {
    const name = declaration.qualifiedName;
    if (SDK_CLASSES.has(name) || this.#supplied.has(name) || this.#announced.has(declaration)) return;
    this.#announced.add(declaration);
    this.#reporter.note(
      use,
      `${name} has no class, so it is an opaque value that can only be received and passed on`,
      `to read or make one, supply its class with --parcelable ${name}=<module>`,
    );
  }
}
