import { fileURLToPath } from 'node:url';
import { z } from 'zod';

/** An app's folder, and how its processes are started. */
export interface AppOptions {
  readonly dir: string | URL;
  /** Added to the daemon's environment. Null removes a variable. */
  readonly env?: Readonly<Record<string, string | number | boolean | null>> | undefined;
  /** Flags for Node, such as `--max-old-space-size=256`. */
  readonly nodeArgs?: readonly string[] | undefined;
}

/** Has a process listen for a debugger, on 127.0.0.1. */
export interface InspectOptions {
  /** Default: 9229 for the first process, 9230 for the next. 0 picks a free one. */
  readonly port?: number | undefined;
  /** Wait for the debugger before any code runs. */
  readonly wait?: boolean | undefined;
}

export const pathSchema = z.preprocess(
  (value) => (value instanceof URL && value.protocol === 'file:' ? fileURLToPath(value) : value),
  z.string('must be a path').regex(/^[^\0]+$/, 'must be a path'),
);

const variableName = z.string().regex(/^[^=\0]+$/);
/** A fraction or a very long number might not come out as it was written. */
const variableValue = z.union(
  [z.string().regex(/^[^\0]*$/, 'must hold no zero byte'), z.int('must be text in quotes'), z.boolean(), z.null()],
  'must be text in quotes, or null to remove the variable',
);

/** A value that stood apart from its flag would be taken for the script, and so would several flags in one string. */
const nodeFlag = z
  .string()
  .regex(/^--[\w-]+(?:=[^\0]*)?$/, 'must be one Node flag with its value after "=", such as "--import=./setup.js"')
  .refine((flag) => !/=\S*\s+--\w/.test(flag), 'must be one Node flag; give each its own string');

const appObject = z.strictObject(
  {
    dir: pathSchema,
    env: z.record(variableName, variableValue, { error: explainEnv }).optional(),
    nodeArgs: z.array(nodeFlag).optional(),
  },
  { error: ({ code }) => (code === 'invalid_type' ? 'must be a path, or an object with "dir"' : undefined) },
);

function explainEnv({ code }: { code: string }): string | undefined {
  return code === 'invalid_key' ? 'must have a name without "="' : undefined;
}

export const appSchema = z.preprocess(
  (value) => (typeof value === 'string' || value instanceof URL ? { dir: value } : value),
  appObject,
);

export const inspectSchema = z.record(
  z.string(),
  z.strictObject({ port: z.int().min(0).max(65_535).optional(), wait: z.boolean().optional() }),
);

export type AppSettings = z.output<typeof appSchema>;
