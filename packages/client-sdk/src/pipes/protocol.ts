// A pipe is made of binders. The process that made it has a ticket for each end, which is what a descriptor carries.
// Whoever opens an end hands in a port; once both have, each is given the other's, and the maker has no further part.
//
//   writer's port ── Open ──> write ticket   read ticket <── Open ── reader's port
//   writer's port ───────────── Write, Write ... End ──────────────> reader's port
//
// One Write is out at a time, and is answered when the reader has room for the next: that is the backpressure.
import { Binder } from '../binder/binder.ts';
import { runAs } from '../binder/current-call.ts';
import { CALL, type IBinder } from '../binder/ibinder.ts';
import { BinderProxy } from '../binder/proxy.ts';
import { describe } from '../errors/describe.ts';
import { DeadObjectException, IOException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { isThenable } from '../util/thenable.ts';

export type Side = 'read' | 'write';

export const Request = {
  /** To a ticket, with a port. Answers with the other port, or with null if the pipe has run its course. */
  Open: 1,
  /** To the write ticket, with the port and all the bytes there will be. Answers whether the maker has taken them. */
  Deposit: 2,
  /** To a ticket that nobody has opened, with an error message or null. */
  Close: 3,
  /** To the reader's port, with a list of Buffers. */
  Write: 4,
  End: 5,
  /** To the other port, with a failure. */
  Fail: 6,
  /** To a ticket, with the port that opened it and a failure, while the other port is not known. */
  Withdraw: 7,
} as const;

/** What a pipe takes before it has a reader. Linux gives its pipes as much. */
export const PIPE_CAPACITY_BYTES = 64 * 1024;

/** The most that one Write carries, and what each stream buffers before it pushes back. */
export const PIECE_BYTES = 256 * 1024;

/** The ticket or the port of a pipe. What `serve` throws reaches the caller of `ask` as a pipe's error. */
export abstract class PipeBinder extends Binder {
  protected abstract serve(request: number, argument: unknown): unknown;

  /** Answers at once where it can, so that a reader which exits on the last byte has already said that it has it. */
  protected override onTransact(code: number, data: Parcel, reply: Parcel): boolean | PromiseLike<boolean> {
    const respond = (failure: unknown, answer?: unknown): boolean => {
      reply.writeValue(failure);
      reply.writeValue(answer);
      return true;
    };
    const succeed = (answer: unknown): boolean => respond(null, answer);
    const fail = (error: unknown): boolean => respond(flatten(error));
    try {
      // A stream's listeners run from here, and must not take the other end for their caller.
      const answer = runAs(undefined, () => this.serve(code, data.readValue()));
      return isThenable(answer) ? answer.then(succeed, fail) : succeed(answer);
    } catch (error) {
      return fail(error);
    }
  }
}

export function ask(binder: IBinder, request: number, argument: unknown = null): Promise<unknown> {
  const data = new Parcel();
  // Within a process the reader would be left with the writer's own memory.
  if (binder instanceof BinderProxy) data.blobsAre = 'borrowed';
  data.writeValue(argument);
  return binder[CALL](request, data, (reply) => reply).then(readAnswer, (error: unknown) => {
    throw error instanceof DeadObjectException ? broken(error) : error;
  });
}

/** For news that is of no use to a process that has gone. Never rejects. */
export async function tell(binder: IBinder, request: number, argument: unknown): Promise<void> {
  await ask(binder, request, argument).catch(() => {});
}

export function broken(cause?: Error): DeadObjectException {
  return new DeadObjectException(
    'The pipe is broken: the process at its other end has gone, or the one that made it went before both ends were ' +
      'open. The data is incomplete; make a new pipe.',
    cause === undefined ? undefined : { cause },
  );
}

export function dropped(side: Side): DeadObjectException {
  return new DeadObjectException(`The ${side} end of the pipe has gone: its holder died, or dropped it unclosed.`);
}

/** `reason` is null for an end that was closed before the end of the data, with no reason given. */
export function closed(side: Side, reason: string | null): IOException {
  const how = reason === null ? 'before the end of the data.' : `with an error: ${reason}`;
  return new IOException(`The ${side} end of the pipe was closed ${how}`);
}

export function unexpected(request: number, argument: unknown): IOException {
  return new IOException(`A pipe cannot serve request ${request} with ${describe(argument)} now.`);
}

const LONGEST_MESSAGE = 1024;

export function messageOf(error: unknown): string {
  const text = error instanceof Error ? error.message : error;
  return typeof text === 'string' ? text.slice(0, LONGEST_MESSAGE) : describe(error);
}

export function flatten(failure: unknown): [dead: boolean, message: string] {
  return [failure instanceof DeadObjectException, messageOf(failure)];
}

export function revive(flat: unknown): Error {
  const [dead, message] = Array.isArray(flat) ? flat : [false, flat];
  return new (dead === true ? DeadObjectException : IOException)(messageOf(message));
}

function readAnswer(reply: Parcel | null): unknown {
  if (reply === null) throw new IOException('This descriptor does not lead to a pipe.');
  const failure = reply.readValue();
  if (failure !== null) throw revive(failure);
  return reply.readValue();
}
