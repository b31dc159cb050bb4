import { existsSync, realpathSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import type { Reporter } from '../source/diagnostics.ts';
import { readSource } from '../source/read-source.ts';
import type { Span } from '../source/source-file.ts';
import { parse } from '../syntax/parser.ts';
import type { DeclarationSyntax } from '../syntax/tree.ts';
import { type AidlFile, createDeclaration, type Declaration } from './model.ts';

/** The result of a look-up that failed for a reason which has already been reported. */
export const REPORTED = Symbol('reported');
export type Found = Declaration | typeof REPORTED | undefined;

/** Parses each file once, and finds declarations by qualified name under the include roots. */
export class Loader {
  /** Grows while it is being checked, as imports are followed. */
  readonly files: AidlFile[] = [];
  /** Every path that was read or looked for. */
  readonly consulted = new Set<string>();
  readonly #reporter: Reporter;
  readonly #legacyEncoding: string | undefined;
  readonly #givenRoots: readonly string[];
  /** The roots that the input files' packages imply. They are searched when the given ones have no answer. */
  readonly #impliedRoots = new Set<string>();
  readonly #byRealPath = new Map<string, AidlFile | undefined>();
  readonly #byName = new Map<string, Declaration>();
  readonly #byModulePath = new Map<string, AidlFile>();
  readonly #searched = new Map<string, typeof REPORTED | undefined>();
  /** A file that does not parse implies no root, so it is recognised by the end of its path. */
  readonly #broken: string[] = [];

  constructor(roots: readonly string[], legacyEncoding: string | undefined, reporter: Reporter) {
    this.#legacyEncoding = legacyEncoding;
    this.#givenRoots = roots;
    this.#reporter = reporter;
  }

  get roots(): string[] {
    return [...new Set([...this.#givenRoots, ...this.#impliedRoots])];
  }

  addInput(path: string): void {
    const file = this.#load(path);
    if (file) this.#impliedRoots.add(join(path, ...file.modulePath.split('/').map(() => '..')));
  }

  /** `a.b.C.D` is sought as `a/b/C/D.aidl`, then as a type nested in `a/b/C.aidl`, and so on. */
  find(qualifiedName: string, use: Span): Found {
    if (!this.#byName.has(qualifiedName) && !this.#searched.has(qualifiedName)) {
      this.#searched.set(qualifiedName, this.#search(qualifiedName, use));
    }
    return this.#byName.get(qualifiedName) ?? this.#searched.get(qualifiedName);
  }

  #search(qualifiedName: string, use: Span): typeof REPORTED | undefined {
    for (const parts = qualifiedName.split('.'); parts.length > 0; parts.pop()) {
      const relativePath = `${parts.join(sep)}.aidl`;
      for (const root of this.roots) this.consulted.add(join(root, relativePath));
      const given = filesUnder(this.#givenRoots, relativePath);
      const [path, rival] = given.length > 0 ? given : filesUnder(this.#impliedRoots, relativePath);
      if (path === undefined) {
        if (this.#isBrokenInput(relativePath)) return REPORTED;
        continue;
      }
      if (rival !== undefined) {
        const message = `'${qualifiedName}' is under two include roots: ${path} and ${rival}`;
        this.#reporter.error(use, message, 'drop one of the roots or one of the files');
        return REPORTED;
      }
      return this.#load(path) ? undefined : REPORTED;
    }
    return undefined;
  }

  #isBrokenInput(relativePath: string): boolean {
    return this.#broken.some((path) => path.endsWith(sep + relativePath));
  }

  #load(path: string): AidlFile | undefined {
    const realPath = realPathOf(path);
    this.consulted.add(realPath);
    if (this.#byRealPath.has(realPath)) return this.#byRealPath.get(realPath);
    const file = this.#read(path);
    this.#byRealPath.set(realPath, file);
    if (file) this.files.push(file);
    else this.#broken.push(resolve(path));
    return file;
  }

  #read(path: string): AidlFile | undefined {
    const source = readSource(path, this.#legacyEncoding, this.#reporter);
    const syntax = source && parse(source, this.#reporter);
    if (!source || !syntax) return undefined;

    const folders = syntax.packageName?.text.split('.') ?? [];
    const modulePath = [...folders, basename(path).replace(/\.aidl$/i, '')].join('/');
    const file: AidlFile = { source, syntax, modulePath, declarations: [] };
    const errorsBefore = this.#reporter.errorCount;
    this.#checkLayout(file, folders);
    for (const declared of syntax.declarations) {
      const declaration = this.#declare(declared, file, undefined);
      if (declaration) file.declarations.push(declaration);
    }

    const rival = this.#byModulePath.get(modulePath);
    if (rival && this.#reporter.errorCount === errorsBefore) {
      this.#reporter.fileError(path, `its output would replace that of ${rival.source.path}`, 'rename one of them');
    }
    this.#byModulePath.set(modulePath, file);
    return file;
  }

  #checkLayout({ source, syntax: { declarations } }: AidlFile, folders: string[]): void {
    for (const { name } of declarations.filter(({ kind }) => kind !== 'unstructured').slice(1)) {
      this.#reporter.error(
        name,
        'a file can define only one top-level type',
        `move it to ${name.text}.aidl, or nest it`,
      );
    }
    const [only] = declarations;
    if (!only || declarations.length > 1) return;
    const [outerName] = only.name.text.split('.');
    const expected = [only.name.text, outerName, only.name.text.replaceAll('.', sep)].map((name) =>
      join(...folders, `${name}.aidl`),
    );
    if (!expected.some((path) => resolve(source.path).endsWith(sep + path))) {
      const message = `${[...folders, only.name.text].join('.')} must be in a file whose path ends in ${expected[0]}`;
      this.#reporter.error(only.name, message, 'move or rename the file, or change its package');
    }
  }

  #declare(syntax: DeclarationSyntax, file: AidlFile, parent: Declaration | undefined): Declaration | undefined {
    const name = syntax.name.text;
    const prefix = parent?.qualifiedName ?? file.syntax.packageName?.text;
    const qualifiedName = prefix ? `${prefix}.${name}` : name;
    const first = this.#byName.get(qualifiedName);
    if (first) {
      const hint = `the first is in ${first.file?.source.path}; rename or remove one`;
      return this.#reporter.error(syntax.name, `${qualifiedName} is defined twice`, hint);
    }

    const declaration = createDeclaration({ kind: syntax.kind, name, qualifiedName, file, syntax, parent });
    this.#byName.set(qualifiedName, declaration);
    parent?.nested.set(name, declaration);
    if (syntax.kind === 'union') this.#declare(tagEnumOf(syntax), file, declaration);
    for (const inner of syntax.nested) this.#declare(inner, file, declaration);
    return declaration;
  }
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    // It has gone since it was found, as may happen under --watch. Reading it will say so.
    return resolve(path);
  }
}

function filesUnder(roots: Iterable<string>, relativePath: string): string[] {
  const paths = [...roots].map((root) => join(root, relativePath)).filter((path) => existsSync(path));
  return [...new Map(paths.map((path) => [realPathOf(path), path])).values()];
}

/** Every union has a nested enum `Tag` that numbers its fields. */
function tagEnumOf(union: DeclarationSyntax): DeclarationSyntax {
  const fields = new Map(union.fields.map(({ name, doc }) => [name.text, { name, doc, value: undefined }]));
  return {
    kind: 'enum',
    name: { ...union.name, text: 'Tag' },
    doc: `The number of each field of ${union.name.text}.`,
    annotations: [],
    oneway: false,
    typeParameters: [],
    enumerators: [...fields.values()],
    methods: [],
    fields: [],
    constants: [],
    nested: [],
  };
}
