/** Every error of ours has Android's class name as its `name`, and a `code` that never changes. */
abstract class CodedError extends Error {
  abstract readonly code: string;
}

/** A mistake in the program, as opposed to a failure of the other process. */
export class RuntimeException extends CodedError {
  override readonly name: string = 'RuntimeException';
  readonly code: string = 'ERR_RUNTIME';
}

export class SecurityException extends RuntimeException {
  override readonly name: string = 'SecurityException';
  override readonly code: string = 'ERR_SECURITY';
}

export class BadParcelableException extends RuntimeException {
  override readonly name: string = 'BadParcelableException';
  override readonly code: string = 'ERR_BAD_PARCELABLE';
}

export class IllegalArgumentException extends RuntimeException {
  override readonly name: string = 'IllegalArgumentException';
  override readonly code: string = 'ERR_ILLEGAL_ARGUMENT';
}

export class NullPointerException extends RuntimeException {
  override readonly name: string = 'NullPointerException';
  override readonly code: string = 'ERR_NULL_POINTER';
}

export class IllegalStateException extends RuntimeException {
  override readonly name: string = 'IllegalStateException';
  override readonly code: string = 'ERR_ILLEGAL_STATE';
}

/** Never thrown by nodebinder; it crosses processes for the sake of ported services. */
export class NetworkOnMainThreadException extends RuntimeException {
  override readonly name: string = 'NetworkOnMainThreadException';
  override readonly code: string = 'ERR_NETWORK_ON_MAIN_THREAD';
}

export class UnsupportedOperationException extends RuntimeException {
  override readonly name: string = 'UnsupportedOperationException';
  override readonly code: string = 'ERR_UNSUPPORTED_OPERATION';
}

export class NoSuchElementException extends RuntimeException {
  override readonly name: string = 'NoSuchElementException';
  override readonly code: string = 'ERR_NO_SUCH_ELEMENT';
}

/** A failure that belongs to a service's own interface, told apart by `errorCode`. */
export class ServiceSpecificException extends RuntimeException {
  override readonly name: string = 'ServiceSpecificException';
  override readonly code: string = 'ERR_SERVICE_SPECIFIC';
  readonly errorCode: number;

  constructor(errorCode: number, message?: string, options?: ErrorOptions) {
    super(message, options);
    if ((errorCode | 0) !== errorCode) {
      throw new IllegalArgumentException(
        `ServiceSpecificException takes a 32-bit integer code first, not ${String(errorCode)}.`,
      );
    }
    this.errorCode = errorCode;
  }
}

/** The call failed in the other process or on the way there. */
export class RemoteException extends CodedError {
  override readonly name: string = 'RemoteException';
  readonly code: string = 'ERR_REMOTE';
  /** The `name` of what the service threw, when that is the cause. */
  declare readonly remoteName?: string;
}

export class DeadObjectException extends RemoteException {
  override readonly name: string = 'DeadObjectException';
  override readonly code: string = 'ERR_DEAD_OBJECT';
}

export class TransactionTooLargeException extends RemoteException {
  override readonly name: string = 'TransactionTooLargeException';
  override readonly code: string = 'ERR_TRANSACTION_TOO_LARGE';
}

/** The call's `timeout` passed before its reply came. */
export class TimeoutException extends RemoteException {
  override readonly name: string = 'TimeoutException';
  override readonly code: string = 'ERR_TIMEOUT';
}

/** The receiver is too far behind. What was refused was not sent. */
export class QueueFullException extends RemoteException {
  override readonly name: string = 'QueueFullException';
  override readonly code: string = 'ERR_QUEUE_FULL';
}

/** The other end of a pipe was closed early or with an error, or the file behind it failed. */
export class IOException extends CodedError {
  override readonly name: string = 'IOException';
  readonly code: string = 'ERR_IO';
}

/** The PendingIntent has been cancelled, and was not sent. */
export class CanceledException extends CodedError {
  override readonly name: string = 'CanceledException';
  readonly code: string = 'ERR_CANCELED';
}

/** No installed app has an activity that matches the intent. */
export class ActivityNotFoundException extends RuntimeException {
  override readonly name: string = 'ActivityNotFoundException';
  override readonly code: string = 'ERR_ACTIVITY_NOT_FOUND';
}

/** No installed app has a service that matches the intent of `context.bind`. */
export class ServiceNotFoundException extends RuntimeException {
  override readonly name: string = 'ServiceNotFoundException';
  override readonly code: string = 'ERR_SERVICE_NOT_FOUND';
}
