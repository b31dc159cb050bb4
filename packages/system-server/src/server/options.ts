import type { Writable } from 'node:stream';
import { IllegalArgumentException } from '@nodebinder/client-sdk';
import { DEFAULT_MAX_TRANSACTION_BYTES, describe, MiB } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { BROADCAST_DEFAULTS, type BroadcastOptions } from '../broadcasts/options.ts';
import { type AppOptions, appSchema, type InspectOptions, inspectSchema, pathSchema } from '../config/app-options.ts';
import { didYouMean } from '../input/suggest.ts';
import type { JobOptions } from '../jobs/limits.ts';
import type { LifecycleOptions } from '../lifecycle/index.ts';
import { LOG_LEVELS, type LoggerOptions } from '../logging/index.ts';
import { packageNameSchema } from '../manifest/schema.ts';

export interface ServerOptions extends LifecycleOptions {
  /** The apps to install, each as its folder or with settings of its own. */
  readonly apps?: readonly (string | URL | AppOptions)[] | undefined;
  /** The processes to start under the inspector, by name. */
  readonly inspect?: Readonly<Record<string, InspectOptions>> | undefined;
  /** Where the daemon keeps its sockets, and clients find it. Default: a temporary directory. */
  readonly dir?: string | URL | undefined;
  /** Where uids, persisted jobs and durable starts are kept. Default: nowhere, so they end with the server. */
  readonly stateDir?: string | URL | null | undefined;
  readonly broadcasts?: BroadcastOptions | undefined;
  readonly jobs?: JobOptions | undefined;
  /** The permissions above the normal level that each package is given. */
  readonly grants?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Default: 16 MiB. */
  readonly maxTransactionBytes?: number | undefined;
  /** How many blank processes are kept ready for apps that must start. Default: 1. */
  readonly spareProcesses?: number | undefined;
  /** How long a process stays awake after sending or receiving, trading CPU time for latency. Default: 0. */
  readonly busyPollMicros?: number | undefined;
  /** How many pending intents of one app may be held at a time. Default: 10,000. */
  readonly maxPendingIntents?: number | undefined;
  /** How much resident memory the app processes may use together. Default: no limit, and none is measured. */
  readonly memoryBudgetBytes?: number | undefined;
  /** How often that memory is measured. Default: 1000. */
  readonly memorySampleMs?: number | undefined;
  /** How long a service has to call startForeground after startForegroundService. Default: 30,000. */
  readonly foregroundStartMs?: number | undefined;
  /** How many toasts of one app may be showing or waiting. Default: 5. */
  readonly maxQueuedToasts?: number | undefined;
  readonly log?: Omit<LoggerOptions, 'onRecord'> | undefined;
}

/** For a limit that `Infinity` turns off. JSON has no such number, so the word does too. */
function limit(least: number): z.ZodOptional<z.ZodType<number>> {
  const isLimit = (value: unknown): boolean => value === 'Infinity' || (typeof value === 'number' && value >= least);
  return z
    .custom<number | 'Infinity'>(isLimit, `must be a number from ${least} up, or "Infinity"`)
    .meta({ anyOf: [{ type: 'number', minimum: least }, { const: 'Infinity' }] })
    .transform(Number)
    .optional();
}

const restartSchema = z.strictObject({
  delayMs: z.number().min(0).optional(),
  factor: z.number().min(1).optional(),
  maxDelayMs: limit(0),
  resetAfterMs: limit(0),
  crashLimit: limit(1),
});

const broadcastsSchema = z.strictObject({
  foregroundMs: limit(1).default(BROADCAST_DEFAULTS.foregroundMs),
  backgroundMs: limit(1).default(BROADCAST_DEFAULTS.backgroundMs),
  maxQueued: limit(1).default(BROADCAST_DEFAULTS.maxQueued),
  maxQueuedBytes: limit(1).default(BROADCAST_DEFAULTS.maxQueuedBytes),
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

export const logSchema = z.strictObject({
  level: z.enum(LOG_LEVELS).optional(),
  format: z.enum(['json', 'pretty', 'silent']).optional(),
  destination: z.custom<number | Writable>().optional(),
});

export const optionsSchema = z.strictObject({
  apps: z.array(appSchema).default([]),
  inspect: inspectSchema.default({}),
  dir: pathSchema.optional(),
  stateDir: pathSchema.nullish(),
  broadcasts: broadcastsSchema.default(BROADCAST_DEFAULTS),
  jobs: jobsSchema.optional(),
  grants: z.record(packageNameSchema, z.array(z.string())).default({}),
  maxTransactionBytes: z
    .int()
    .min(MiB / 16)
    .max(1024 * MiB)
    .default(DEFAULT_MAX_TRANSACTION_BYTES),
  spareProcesses: z.int().min(0).max(64).default(1),
  busyPollMicros: z.int().min(0).max(100_000).default(0),
  log: logSchema.default({}),
  restart: restartSchema.optional(),
  idleMs: limit(0),
  anrMs: limit(1),
  attachMs: limit(1),
  exitMs: limit(0),
  shutdownMs: limit(0),
  memoryBudgetBytes: limit(1),
  memorySampleMs: z.number().min(1).max(3_600_000).default(1000),
  maxQueuedStarts: limit(1),
  maxBindings: limit(1),
  maxPendingIntents: limit(1).default(10_000),
  foregroundStartMs: limit(1).default(30_000),
  maxQueuedToasts: limit(0).default(5),
  historyLength: z.int().min(1).optional(),
});

/** The options, checked, with their defaults. */
export type Settings = z.output<typeof optionsSchema>;

export function checkServerOptions(options: unknown): Settings {
  return checkArgument('startSystemServer', optionsSchema, options);
}

/** Throws an IllegalArgumentException that names `method` and every mistake. */
export function checkArgument<Schema extends z.ZodType>(
  method: string,
  schema: Schema,
  value: unknown,
): z.output<Schema> {
  const { data, error } = schema.safeParse(value, { reportInput: true, error: listKnownKeys });
  if (error === undefined) return data;
  throw new IllegalArgumentException(`${method}: ${error.issues.map(explain).join(' ')}`);
}

/** Only here is the object's schema at hand; `explain` takes the list apart again. */
function listKnownKeys(issue: z.core.$ZodRawIssue): string | undefined {
  return issue.code === 'unrecognized_keys' ? Object.keys((issue.inst as z.ZodObject).shape).join(' ') : undefined;
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'unrecognized_keys') {
    return `${issue.path.join('.') || 'the options'}: ${issue.message} (got ${describe(issue.input)}).`;
  }
  const known = issue.message.split(' ');
  return issue.keys
    .map((key) => `There is no option ${[...issue.path, key].join('.')}.${didYouMean(key, known)}`)
    .join(' ');
}
