import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { parseJsonSource } from '../input/json-source.ts';
import { InputError, inLineOrder, type Problem } from '../input/problems.ts';
import { checkSource, problemAt, type Source } from '../input/source.ts';
import { closest } from '../input/suggest.ts';
import { readTextFile } from '../input/text-file.ts';
import { resolveManifest } from './resolve.ts';
import { APPLICATION_ID, type Manifest, packageNameSchema } from './schema.ts';
import { needsBuildTools } from './xml-attributes.ts';
import { xmlManifestSource } from './xml-source.ts';
import { parseXmlTree } from './xml-tree.ts';

export interface LoadedManifest {
  readonly manifest: Manifest;
  readonly warnings: readonly Problem[];
}

export interface ManifestOptions {
  /** For a manifest that names no package. The default is the `name` in the package.json beside it. */
  readonly packageName?: string | undefined;
}

/** Reads an AndroidManifest.xml or a nodebinder.json. Throws an InputError that gives file, line and cause. */
export function loadManifest(file: string, options: ManifestOptions = {}): LoadedManifest {
  const text = readTextFile(file);
  const warnings: Problem[] = [];

  function choosePackage(written: unknown, line: number): string {
    if (written === undefined || (typeof written === 'string' && needsBuildTools(written))) {
      const name = options.packageName ?? packageFromNpmName(dirname(file));
      if (name === undefined) {
        const message =
          'The manifest names no package. Set "package" in it, or "name" in package.json, or pass --package.';
        throw new InputError({ file, line, message });
      }
      if (written !== undefined && written !== APPLICATION_ID) {
        warnings.push({ file, line, message: `The package "${written}" cannot be resolved, so "${name}" is used.` });
      }
      return checkPackage(name, line, options.packageName === undefined ? 'The name in package.json' : '--package');
    }
    if (options.packageName !== undefined && options.packageName !== written) {
      warnings.push({
        file,
        line,
        message: `The manifest names its package, so "${options.packageName}" is not used.`,
      });
    }
    return checkPackage(written, line, 'package');
  }

  function checkPackage(value: unknown, line: number, name: string): string {
    return checkSource({ file, value, lineOf: () => line, nameOf: () => name }, packageNameSchema);
  }

  let packageName: string;
  let source: Source;
  if (/^\s*</.test(text) || (/\.xml$/i.test(file) && !/^\s*[{/]/.test(text))) {
    const root = parseXmlTree(text, file);
    if (root.name !== 'manifest') {
      throw new InputError({ file, line: root.line, message: `The root must be <manifest>, not <${root.name}>.` });
    }
    const attribute = root.attributes.find(({ name }) => name === 'package');
    packageName = choosePackage(attribute?.value.trim(), (attribute ?? root).line);
    source = xmlManifestSource(root, file, packageName, warnings);
  } else {
    const json = parseJsonSource(text, file);
    packageName = choosePackage(checkJsonHead(json), json.lineOf(['package']));
    source = { ...json, value: { ...(fillApplicationId(json.value, packageName) as object), package: packageName } };
  }
  const manifest = resolveManifest(source, packageName, warnings);
  return { manifest, warnings: inLineOrder(warnings) };
}

/** Returns the written package. A misspelt "package" key is reported as that, not as a missing package. */
function checkJsonHead(json: Source): unknown {
  const head = checkSource(json, z.looseObject({}));
  const misspelt = Object.keys(head).find((key) => !('package' in head) && closest(key, ['package', 'packageName']));
  if (misspelt === undefined) return head.package;
  throw new InputError(problemAt(json, [misspelt], `Unknown key "${misspelt}". Did you mean "package"?`));
}

function fillApplicationId(value: unknown, packageName: string): unknown {
  if (typeof value === 'string') return value.replaceAll(APPLICATION_ID, packageName);
  if (Array.isArray(value)) return value.map((item) => fillApplicationId(item, packageName));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fillApplicationId(item, packageName)]));
}

/** "@acme/calc" gives "acme.calc", since "/" ends the package in a component name. */
function packageFromNpmName(dir: string): string | undefined {
  const file = join(dir, 'package.json');
  if (!existsSync(file)) return undefined;
  const { name } = checkSource(parseJsonSource(readTextFile(file), file), z.object({ name: z.string().optional() }));
  return name?.replace(/^@(.+)\//, '$1.');
}
