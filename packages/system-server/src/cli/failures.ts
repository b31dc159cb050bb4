import { formatProblem, InputError } from '../input/problems.ts';
import { printNote } from './output.ts';

export const ExitCode = { Failed: 1, Usage: 2, NoDaemon: 3 } as const;

/** A failure that the user can mend. Its message is complete. */
export class CommandError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = ExitCode.Failed) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function usageError(message: string): CommandError {
  return new CommandError(message, ExitCode.Usage);
}

/** Returns the exit code. Only an error with no code, which is a bug, is shown with its stack. */
export function reportFailure(error: unknown): number {
  if (error instanceof InputError) {
    for (const problem of error.problems) printNote(formatProblem(problem), 'error');
  } else if (error instanceof CommandError || (error instanceof Error && 'code' in error)) {
    printNote(error.message, 'error');
  } else {
    printNote(`This is a fault in nodebinder; please report it.\n${(error as Error)?.stack ?? error}`, 'error');
  }
  return error instanceof CommandError ? error.exitCode : ExitCode.Failed;
}

/** A reader that has had enough, as `head` does, is no failure. */
export function exitWhenOutputCloses(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit();
    printNote(`The output cannot be written: ${error.message}`, 'error');
    process.exit(ExitCode.Failed);
  });
  process.stderr.on('error', () => {});
}
