import type { z } from 'zod';
import { InputError, inLineOrder, type Problem } from './problems.ts';
import { didYouMean } from './suggest.ts';

export type Path = readonly PropertyKey[];

/** Plain data read from a file, which remembers where each part of it stood. */
export interface Source {
  readonly file: string;
  readonly value: unknown;
  /** The line of the value at `path`, or of its nearest ancestor that the file holds. */
  lineOf(path: Path): number;
  /** What the file's own syntax calls the value at `path`. */
  nameOf(path: Path): string;
}

export function problemAt(source: Source, path: Path, message: string): Problem {
  return { file: source.file, line: source.lineOf(path), message };
}

/**
 * Checks a source against a schema, and throws an InputError that lists every fault. A schema's own messages
 * continue the value's name, as in "must be a port number".
 */
export function checkSource<Schema extends z.ZodType>(source: Source, schema: Schema): z.output<Schema> {
  const result = schema.safeParse(source.value, { reportInput: true, error: defaultMessage });
  if (result.success) return result.data;
  throw new InputError(...inLineOrder(result.error.issues.flatMap((issue) => problemsOf(source, issue)).slice(0, 50)));
}

function defaultMessage(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map((value) => JSON.stringify(value)).join(', ')}`;
    case 'too_small':
      return `must be at least ${issue.minimum}`;
    case 'too_big':
      return `must be at most ${issue.maximum}`;
    case 'unrecognized_keys':
      // Only here is the object's schema at hand; problemsOf takes the list apart again.
      return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
    default:
      return undefined;
  }
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list in [ ]',
  boolean: 'true or false',
  int: 'a whole number',
  object: 'an object in { }',
  record: 'an object in { }',
};

function problemsOf(source: Source, issue: z.core.$ZodIssue): Problem[] {
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => {
      const hint = didYouMean(key, issue.message.split(', ')) || ` The keys here are ${issue.message}.`;
      return problemAt(source, [...issue.path, key], `Unknown key "${key}".${hint}`);
    });
  }
  const name = source.nameOf(issue.path);
  if (issue.input === undefined) return [problemAt(source, issue.path, `${name} is missing.`)];
  const hint = issue.code === 'invalid_value' ? didYouMean(String(issue.input), issue.values.map(String)) : '';
  return [problemAt(source, issue.path, `${name} ${issue.message}, not ${show(issue.input)}.${hint}`)];
}

function show(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return typeof value === 'string' ? JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value) : `${value}`;
}
