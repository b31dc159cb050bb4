import { join, resolve } from 'node:path';
import { type Analysis, analyse } from '../check/analyse.ts';
import { emitFile } from '../emit/emit-file.ts';
import type { ClassSource, Language } from '../emit/module.ts';
import { type Diagnostic, Reporter } from '../source/diagnostics.ts';
import { findInputs } from './inputs.ts';
import { type CompileOptions, checkOptions, suppliedClasses, warnOfUnusedClasses } from './options.ts';
import { findChanged, findOrphans, isFolder, isHandWritten, type Output, writeChanged } from './output.ts';

export interface CompileResult {
  /** False if any diagnostic is an error; nothing has then been written. */
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The paths of all the output files. */
  readonly files: readonly string[];
  /** Those that were written, or that `check` found out of date. */
  readonly changed: readonly string[];
}

/** The outcome of reading the sources, before anything is written. */
export interface Reading extends Analysis {
  readonly reporter: Reporter;
  readonly classes: ReadonlyMap<string, ClassSource>;
  readonly searchedFolders: ReadonlySet<string>;
}

/** Compiles `.aidl` files. Mistakes in them come back as diagnostics; only bad options make it reject. */
export async function compile(options: CompileOptions): Promise<CompileResult> {
  checkOptions(options);
  return finish(read(options), options);
}

export function read(options: CompileOptions): Reading {
  const { inputs, include = [], encoding } = options;
  const reporter = new Reporter();
  for (const root of include.filter((path) => !isFolder(path))) {
    reporter.fileError(root, 'this include root is not a folder', 'name the folder in which the package folders begin');
  }
  const classes = suppliedClasses(options, reporter);
  const { files, folders } = findInputs(inputs, reporter);
  const analysis = analyse({ paths: files, roots: include, encoding, supplied: new Set(classes.keys()) }, reporter);
  return { ...analysis, reporter, classes, searchedFolders: folders };
}

export function finish(reading: Reading, options: CompileOptions): CompileResult {
  const { reporter } = reading;
  const { diagnostics } = reporter;
  const output = reporter.errorCount === 0 ? generate(reading, options) : new Map<string, string>();
  if (reporter.errorCount > 0) return { ok: false, diagnostics, files: [], changed: [] };

  warnOfUnusedClasses(reading.classes, reading.unstructured, reporter);
  const changed = findChanged(output);
  for (const file of changed.filter(isHandWritten)) {
    reporter.fileError(
      file,
      'the output would replace this file, which is not generated',
      'move it, or write to another folder',
    );
  }
  for (const file of findOrphans(output, reading.roots)) {
    const message = 'the .aidl file that this was generated from is gone';
    if (options.check) reporter.fileError(file, message, 'delete it');
    else reporter.fileWarning(file, message, 'delete it');
  }
  if (options.check) {
    for (const file of changed)
      reporter.fileError(file, 'the output is missing or stale', 'compile again without --check');
  } else if (reporter.errorCount === 0) {
    writeChanged(output, changed, reporter);
  }
  const ok = reporter.errorCount === 0;
  return { ok, diagnostics, files: [...output.keys()], changed: ok || options.check ? changed : [] };
}

function generate({ files, classes, reporter }: Reading, { out, js, importExtension = 'js' }: CompileOptions): Output {
  const languages: Language[] = js ? ['js', 'd.ts'] : ['ts'];
  const emitOptions = { out: resolve(out), importExtension, classes };
  const handWritten = new Set([...classes.values()].map(({ module }) => module.replace(/\.[jt]s$/, '')));
  const output = new Map<string, string>();
  for (const file of files) {
    const stem = join(out, file.modulePath);
    if (handWritten.has(resolve(stem))) {
      reporter.fileError(
        file.source.path,
        'its output would replace the module of a supplied class',
        'write to another folder',
      );
    }
    for (const language of languages) output.set(`${stem}.${language}`, emitFile(file, language, emitOptions));
  }
  return output;
}
