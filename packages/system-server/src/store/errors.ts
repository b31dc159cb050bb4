export type StoreErrorCode = 'ERR_STORE_DAMAGED' | 'ERR_STORE_TOO_NEW' | 'ERR_STORE_IN_USE' | 'ERR_STORE_UNUSABLE';

/** The daemon cannot use its state directory. The message is complete, so it is shown without a stack trace. */
export class StoreError extends Error {
  override readonly name = 'StoreError';
  readonly code: StoreErrorCode;

  constructor(code: StoreErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function damaged(file: string, symptom: string, cause?: unknown): StoreError {
  return new StoreError(
    'ERR_STORE_DAMAGED',
    `The store ${file} is damaged: ${symptom}. It has been left as it is. ` +
      'Restore it from a backup, or move it away to start with an empty one.',
    { cause },
  );
}
