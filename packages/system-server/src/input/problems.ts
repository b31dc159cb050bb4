/** Something wrong with a file that a user wrote. `line` is absent when the file as a whole is at fault. */
export interface Problem {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly message: string;
}

/** A mistake in a user's files. Its message is complete, so it is shown without a stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly code = 'ERR_INVALID_INPUT';
  readonly problems: readonly Problem[];

  constructor(...problems: Problem[]) {
    super(problems.map(formatProblem).join('\n'));
    this.problems = problems;
  }
}

/** `file:line:column: message`, the form that editors and terminals turn into a link. */
export function formatProblem({ file, line, column, message }: Problem): string {
  const text = `${[file, line, column].filter((part) => part !== undefined).join(':')}: ${message}`;
  // Messages quote the file's own text, which must not drive the terminal.
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function inLineOrder(problems: readonly Problem[]): Problem[] {
  return problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
}
