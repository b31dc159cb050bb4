import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { IllegalArgumentException } from '@nodebinder/client-sdk';
import { DEFAULT_MAX_TRANSACTION_BYTES, describe, MiB } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { didYouMean } from '../input/suggest.ts';
import type { JobOptions } from '../jobs/limits.ts';
import type { LifecycleOptions } from '../lifecycle/index.ts';
import { LOG_LEVELS, type LoggerOptions } from '../logging/index.ts';
import { packageNameSchema } from '../manifest/schema.ts';

export interface ServerOptions extends LifecycleOptions {
  /** The folders of the apps to install. */
  readonly apps?: readonly (string | URL)[] | undefined;
  /** Where the daemon keeps its sockets, and clients find it. Default: a temporary directory. */
  readonly dir?: string | URL | undefined;
  /** Where uids, persisted jobs and durable starts are kept. Default: nowhere, so they end with the server. */
  readonly stateDir?: string | URL | undefined;
  readonly jobs?: JobOptions | undefined;
  /** The permissions above the normal level that each package is given. */
  readonly grants?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Default: 16 MiB. */
  readonly maxTransactionBytes?: number | undefined;
  /** How many pending intents of one app may be held at a time. Default: 10,000. */
  readonly maxPendingIntents?: number | undefined;
  readonly log?: Omit<LoggerOptions, 'onRecord'> | undefined;
}

const path = z.union([z.string().min(1), z.instanceof(URL).transform((url) => fileURLToPath(url))], 'must be a path');

/** For a limit that `Infinity` turns off. */
function limit(least: number): z.ZodOptional<z.ZodType<number>> {
  const isLimit = (value: unknown): boolean => typeof value === 'number' && value >= least;
  return z.custom<number>(isLimit, `must be a number from ${least} up, or Infinity`).optional();
}

const restartSchema = z.strictObject({
  delayMs: z.number().min(0).optional(),
  factor: z.number().min(1).optional(),
  maxDelayMs: limit(0),
  resetAfterMs: limit(0),
  crashLimit: limit(1),
});

const jobsSchema = z.strictObject({
  maxPerApp: limit(0),
  maxRunning: limit(1),
  minBackoffMs: z.int().min(0).optional(),
  minPeriodMs: z.int().min(0).optional(),
  minFlexMs: z.int().min(0).optional(),
  maxBackoffMs: limit(0),
  bindMs: limit(1),
  callbackMs: limit(1),
  minRunMs: limit(1),
  maxRunMs: limit(1),
  pollMs: z.int32().min(1).optional(),
});

const logSchema = z.strictObject({
  level: z.enum(LOG_LEVELS).optional(),
  format: z.enum(['json', 'pretty', 'silent']).optional(),
  destination: z.custom<number | Writable>().optional(),
});

export const optionsSchema = z.strictObject({
  apps: z.array(path).default([]),
  dir: path.optional(),
  stateDir: path.optional(),
  jobs: jobsSchema.optional(),
  grants: z.record(packageNameSchema, z.array(z.string())).default({}),
  maxTransactionBytes: z
    .int()
    .min(MiB / 16)
    .max(1024 * MiB)
    .default(DEFAULT_MAX_TRANSACTION_BYTES),
  log: logSchema.default({}),
  restart: restartSchema.optional(),
  idleMs: limit(0),
  anrMs: limit(1),
  attachMs: limit(1),
  exitMs: limit(0),
  shutdownMs: limit(0),
  maxQueuedStarts: limit(1),
  maxBindings: limit(1),
  maxPendingIntents: limit(1).default(10_000),
  historyLength: z.int().min(1).optional(),
});

/** The options, checked, with their defaults. */
export type Settings = z.output<typeof optionsSchema>;

export function checkServerOptions(options: unknown): Settings {
  const { data, error } = optionsSchema.safeParse(options, { reportInput: true });
  if (data) return data;
  throw new IllegalArgumentException(`startSystemServer: ${error.issues.map(explain).join(' ')}`);
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'unrecognized_keys') {
    return `${issue.path.join('.') || 'the options'}: ${issue.message} (got ${describe(issue.input)}).`;
  }
  const known = Object.keys(shapeAt(issue.path));
  return issue.keys
    .map((key) => `There is no option ${[...issue.path, key].join('.')}.${didYouMean(key, known)}`)
    .join(' ');
}

function shapeAt(keys: readonly PropertyKey[]): z.ZodRawShape {
  let schema: unknown = optionsSchema;
  for (const key of keys) {
    schema = schema instanceof z.ZodObject ? schema.shape[key as string] : undefined;
    while (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) schema = schema.unwrap();
  }
  return schema instanceof z.ZodObject ? schema.shape : {};
}
