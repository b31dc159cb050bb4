export type RuntimeDirectoryErrorCode =
  'ERR_DAEMON_RUNNING' | 'ERR_DIRECTORY_TOO_LONG' | 'ERR_DIRECTORY_UNSAFE' | 'ERR_DIRECTORY_UNUSABLE';

/** The daemon cannot run in the directory that it was given. */
export class RuntimeDirectoryError extends Error {
  override readonly name = 'RuntimeDirectoryError';
  readonly code: RuntimeDirectoryErrorCode;
  /** With `ERR_DAEMON_RUNNING`, the process that has the directory, where it is known. */
  readonly pid: number | undefined;

  constructor(code: RuntimeDirectoryErrorCode, message: string, options: ErrorOptions & { pid?: number } = {}) {
    super(message, options);
    this.code = code;
    this.pid = options.pid;
  }
}

/** Whether a system call failed in one of the given ways. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}
