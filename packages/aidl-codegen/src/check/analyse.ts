import { Loader } from '../model/loader.ts';
import { type AidlFile, withNested } from '../model/model.ts';
import { Names } from '../model/names.ts';
import type { Reporter } from '../source/diagnostics.ts';
import { Constants } from './constants.ts';
import { checkCycles, checkGuarantees } from './containment.ts';
import { checkDeclaration } from './declarations.ts';

export interface Analysis {
  /** The inputs and all that they import. Complete only if no error was reported. */
  readonly files: readonly AidlFile[];
  /** The qualified names of the parcelables that list no fields, whether or not a file declares them. */
  readonly unstructured: ReadonlySet<string>;
  /** The folders in which imports were sought. */
  readonly roots: readonly string[];
  /** The paths, present or not, on which the outcome depends. */
  readonly consulted: ReadonlySet<string>;
}

interface Sources {
  readonly paths: readonly string[];
  readonly roots: readonly string[];
  /** That of the files which are not Unicode. */
  readonly encoding: string | undefined;
  /** The parcelables that the user has a class for. */
  readonly supplied: ReadonlySet<string>;
}

export function analyse({ paths, roots, encoding, supplied }: Sources, reporter: Reporter): Analysis {
  const loader = new Loader(roots, encoding, reporter);
  const names = new Names(loader, supplied, reporter);
  const context = { reporter, names, constants: new Constants(names, reporter) };
  for (const path of paths) loader.addInput(path);

  // Checking a file appends those that it refers to, which this loop then reaches.
  for (const file of loader.files) {
    names.visibleIn(file);
    for (const declaration of withNested(file.declarations)) checkDeclaration(context, declaration);
  }

  const declarations = loader.files.flatMap((file) => withNested(file.declarations));
  checkCycles(declarations, reporter);
  for (const declaration of declarations) checkGuarantees(declaration, reporter);
  const declared = declarations.filter(({ kind }) => kind === 'unstructured').map(({ qualifiedName }) => qualifiedName);
  const unstructured = new Set([...declared, ...names.externalNames]);
  return { files: loader.files, unstructured, roots: loader.roots, consulted: loader.consulted };
}
