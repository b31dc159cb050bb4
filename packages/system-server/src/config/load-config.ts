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
export function loadConfig(file: string): ServerOptions {
  const { log, ...options } = readConfig(file);
  return { ...options, log: { ...log, destination: log.destination && DESCRIPTORS[log.destination] } };
}

/** @internal */
export function readConfig(file: string): Omit<z.output<typeof configSchema>, '$schema'> {
  const { $schema: _, ...config } = checkSource(parseJsonSource(readTextFile(file), file), configSchema);
  return {
    ...config,
    apps: config.apps.map((app) => ({ ...app, dir: resolveFrom(file, app.dir) })),
    dir: config.dir && resolveFrom(file, config.dir),
    stateDir: config.stateDir && resolveFrom(file, config.stateDir),
  };
}
