import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { CompileOptions } from '@nodebinder/aidl-codegen';
import { z } from 'zod';
import { parseJsonSource } from '../input/json-source.ts';
import { checkSource } from '../input/source.ts';
import { readTextFile } from '../input/text-file.ts';

const path = z.string().regex(/./, 'must be a path');

const compileSchema = z
  .strictObject({
    inputs: z.array(path).min(1, 'must name at least one file or folder'),
    out: path,
    include: z.array(path).default([]),
    js: z.boolean().optional(),
    importExtension: z.enum(['js', 'ts']).optional(),
    parcelables: z.record(z.string(), path).default({}),
    encoding: z.string().optional(),
  })
  .refine(
    ({ js, importExtension }) => !(js && importExtension === 'ts'),
    'must not have both "js" and "importExtension"',
  );

const packageSchema = z.object({ nodebinder: z.strictObject({ aidl: compileSchema.optional() }).optional() });

/** How an app's AIDL is compiled, as `nodebinder.aidl` in its package.json says. Throws an InputError. */
export function readAidlSettings(appDir: string): CompileOptions | undefined {
  const file = join(appDir, 'package.json');
  if (!existsSync(file)) return undefined;
  const settings = checkSource(parseJsonSource(readTextFile(file), file), packageSchema).nodebinder?.aidl;
  if (settings === undefined) return undefined;
  const inApp = (relative: string): string => resolve(appDir, relative);
  const classes = Object.entries(settings.parcelables).map(([name, module]) => [
    name,
    module.startsWith('.') ? inApp(module) : module,
  ]);
  return {
    ...settings,
    inputs: settings.inputs.map(inApp),
    out: inApp(settings.out),
    include: settings.include.map(inApp),
    parcelables: Object.fromEntries(classes),
  };
}
