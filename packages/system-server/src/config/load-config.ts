import { z } from 'zod';
import { parseJsonSource } from '../input/json-source.ts';
import { checkSource } from '../input/source.ts';
import { readTextFile } from '../input/text-file.ts';
import { logSchema, optionsSchema, type ServerOptions } from '../server/options.ts';
import { resolveFrom } from './config-file.ts';

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** @internal The options of `startSystemServer`, with a name in place of the log's stream. */
export const configSchema = optionsSchema.extend({
  $schema: z.string().optional(),
  log: logSchema.extend({ destination: z.enum(['stdout', 'stderr']).optional() }).default({}),
});

/**
 * Reads a configuration file into the options of `startSystemServer`. Its paths count from its own folder. Throws an
 * error that gives file, line and cause for each mistake.
 */
export function loadConfig(path: string): ServerOptions {
  const {
    $schema: _,
    apps,
    dir,
    stateDir,
    log,
    ...rest
  } = checkSource(parseJsonSource(readTextFile(path), path), configSchema);
  const { destination, ...logOptions } = log;
  return {
    apps: apps.map((app) => ({ ...app, dir: resolveFrom(path, app.dir) })),
    ...(dir === undefined ? {} : { dir: resolveFrom(path, dir) }),
    ...(stateDir === undefined ? {} : { stateDir: stateDir && resolveFrom(path, stateDir) }),
    log: destination ? { ...logOptions, destination: DESCRIPTORS[destination] } : logOptions,
    ...rest,
  };
}
