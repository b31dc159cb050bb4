import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { ClassSource } from '../emit/module.ts';
import { simpleName } from '../model/framework.ts';
import type { Reporter } from '../source/diagnostics.ts';
import { didYouMean } from '../source/suggest.ts';

export interface CompileOptions {
  /** `.aidl` files, and folders to search for them. What they import is compiled too. */
  readonly inputs: readonly string[];
  /** The folder to write to. */
  readonly out: string;
  /** Folders in which to look for imports, before the roots of the inputs' own packages. */
  readonly include?: readonly string[] | undefined;
  /** Write `.js` and `.d.ts` files instead of `.ts`. */
  readonly js?: boolean | undefined;
  /** How generated `.ts` files import each other: 'js' (the default) suits tsc, 'ts' suits Node's type stripping. */
  readonly importExtension?: 'js' | 'ts' | undefined;
  /**
   * Classes for parcelables that list no fields, by qualified name. Each is `module` or `module#Export`, where the
   * module is a package or a path that starts with `.` or `/`.
   */
  readonly parcelables?: Readonly<Record<string, string>> | undefined;
  /** The encoding of the files that are not Unicode, such as 'gbk'. Without it, Windows-1252 is assumed. */
  readonly encoding?: string | undefined;
  /** Write nothing, and fail if the output is not up to date. */
  readonly check?: boolean | undefined;
}

/** A mistake here is the calling program's, so it throws; mistakes in the files are diagnostics. */
export function checkOptions(options: CompileOptions): void {
  const { inputs, out, include = [], js, importExtension = 'js', parcelables = {} } = options ?? {};
  if (!isPathList(inputs) || inputs.length === 0) throw new TypeError('inputs must list at least one file or folder.');
  if (!isPathList([out])) throw new TypeError('out must be the path of a folder.');
  if (!isPathList(include)) throw new TypeError('include must be a list of folders.');
  // This throws for an encoding that Node does not know.
  new TextDecoder(options.encoding);
  if (parcelables === null || !isPathList(Object.values(parcelables))) {
    throw new TypeError("parcelables must name a module for each type, as in { 'com.example.Point': './point.js' }.");
  }
  if (importExtension !== 'js' && (js || importExtension !== 'ts')) {
    throw new TypeError("The import extension must be 'js', or 'ts' when the output is TypeScript.");
  }
}

function isPathList(value: unknown): boolean {
  return Array.isArray(value) && value.every((path) => typeof path === 'string' && path !== '');
}

/** A class that is never used would leave its parcelable opaque with no word of why. */
export function warnOfUnusedClasses(
  classes: ReadonlyMap<string, ClassSource>,
  unstructured: ReadonlySet<string>,
  reporter: Reporter,
): void {
  for (const [name, { module }] of classes) {
    if (unstructured.has(name)) continue;
    const meant = [...unstructured].find((other) => simpleName(other) === simpleName(name));
    const hint = meant
      ? `did you mean '${meant}'?`
      : (didYouMean(name, unstructured) ?? "a class serves only a 'parcelable Name;'");
    reporter.fileWarning(module, `the class for ${name} is not used`, hint);
  }
}

export function suppliedClasses({ parcelables = {} }: CompileOptions, reporter: Reporter): Map<string, ClassSource> {
  const classes = new Map<string, ClassSource>();
  for (const [qualifiedName, source] of Object.entries(parcelables)) {
    const [, module = source, name = simpleName(qualifiedName)] = /^(.+)#([A-Za-z_$][\w$]*)$/.exec(source) ?? [];
    const isPath = module.startsWith('.') || isAbsolute(module);
    if (isPath && !existsSync(module) && !existsSync(module.replace(/js$/, 'ts'))) {
      reporter.fileError(
        module,
        `the module for ${qualifiedName} does not exist`,
        'give its path from the working directory',
      );
    }
    classes.set(qualifiedName, { module: isPath ? resolve(module) : module, name });
  }
  return classes;
}
