/** A durable start that will not be delivered again unless the user says so. */
export interface FailedStart {
  readonly id: number;
  /** "package/class". */
  readonly component: string;
  /** A description, without the values of the extras. */
  readonly intent: string;
  readonly reason: string;
  /** What the process died of, if that is known. */
  readonly message: string | null;
  /** Milliseconds since 1970. */
  readonly acceptedAt: number;
  readonly failedAt: number;
}

/** `server.failedStarts`. An id that is not in the list gets a NoSuchElementException. */
export interface FailedStartControl {
  /** Oldest first. */
  list(): FailedStart[];
  /** Delivers the start again, with fresh counts. */
  retry(id: number): Promise<void>;
  drop(id: number): Promise<void>;
}
