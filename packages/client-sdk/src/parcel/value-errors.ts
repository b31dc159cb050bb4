import { describe } from '../errors/describe.ts';
import { BadParcelableException, IllegalArgumentException } from '../errors/exceptions.ts';

interface Fault {
  readonly type: new (message: string) => Error;
  readonly path: string;
  readonly problem: string;
}

const LONGEST_PATH = 200;
const faults = new WeakMap<object, Fault>();

/** The writer passed a value of the wrong type or range. */
export function wrongValue(expected: string, value: unknown): Error {
  return raise({ type: IllegalArgumentException, path: '', problem: `expected ${expected}, got ${describe(value)}` });
}

/** The parcel does not hold what the reader asks for. */
export function wrongWire(expected: string, wire: unknown): Error {
  const found = wire === undefined ? 'nothing more' : describe(wire);
  return badParcel(`expected ${expected}, but the parcel holds ${found}; read values in the order they were written`);
}

export function badParcel(problem: string): Error {
  return raise({ type: BadParcelableException, path: '', problem });
}

/**
 * Puts `step` (such as `.name` or `[2]`) in front of the path that a value error names; other errors pass as they
 * are. Paths are built while the error unwinds, so values that are fine pay nothing for them.
 */
export function within(error: unknown, step: string): unknown {
  const fault = faults.get(error as object);
  return fault === undefined ? error : raise({ ...fault, path: step + fault.path });
}

export function propertyStep(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

function raise(fault: Fault): Error {
  const error = new fault.type(`${formatPath(fault.path)}: ${fault.problem}.`);
  faults.set(error, fault);
  return error;
}

function formatPath(path: string): string {
  const rooted = path === '' || path.startsWith('[') ? `value${path}` : path.replace(/^\./, '');
  return rooted.length > LONGEST_PATH ? `${rooted.slice(0, LONGEST_PATH)}…` : rooted;
}
