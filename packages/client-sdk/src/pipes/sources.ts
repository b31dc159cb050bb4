// Pipes with a stream or a file at one end. Each function returns the ticket for the other end.
import { constants } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Readable, Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream as WebStream } from 'node:stream/web';
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException, UnsupportedOperationException } from '../errors/exceptions.ts';
import { Ticket } from './meeting.ts';
import type { ByteSource } from './parcel-file-descriptor.ts';
import { PIECE_BYTES, type Side } from './protocol.ts';
import { PipeReader } from './reader.ts';
import { PipeWriter } from './writer.ts';

export const Mode = {
  ReadOnly: 0x10000000,
  WriteOnly: 0x20000000,
  ReadWrite: 0x30000000,
  Create: 0x08000000,
  Truncate: 0x04000000,
  Append: 0x02000000,
} as const;

export function pipeFrom(source: ByteSource): Ticket {
  const readable = toReadable(source);
  const [read, write] = Ticket.pair();
  const stages = readable.readableObjectMode ? [onlyBytes()] : [];
  reportedByThePipe(pipeline([readable, ...stages, new PipeWriter(write)]));
  return read;
}

export async function openFile(path: string | URL, mode: number): Promise<[Side, Ticket, size: number]> {
  const file = await open(path, flagsFor(mode));
  try {
    const stats = await file.stat();
    if (stats.isDirectory()) throw new IllegalArgumentException(`${path} is a directory. Open a file.`);
    const size = stats.isFile() ? stats.size : -1;
    if (mode & Mode.WriteOnly) return ['write', pipeInto(file), size];
    return ['read', pipeFrom(file.createReadStream({ highWaterMark: PIECE_BYTES })), size];
  } catch (error) {
    await file.close();
    throw error;
  }
}

function pipeInto(file: FileHandle): Ticket {
  const [read, write] = Ticket.pair();
  const stored: Promise<void> = pipeline(new PipeReader(read, () => stored), file.createWriteStream());
  reportedByThePipe(stored);
  return write;
}

/** A pipeline that fails destroys our end of the pipe with its error, which is how the other end hears of it. */
function reportedByThePipe(work: Promise<void>): void {
  work.catch(() => {});
}

function toReadable(source: ByteSource): Readable {
  if (source instanceof Readable) return source;
  if (typeof source === 'string' || source instanceof Uint8Array) return Readable.from([source]);
  if (source instanceof ReadableStream) return Readable.fromWeb(source as WebStream);
  if (source instanceof Object && (Symbol.asyncIterator in source || Symbol.iterator in source)) {
    return Readable.from(source, { highWaterMark: 1 });
  }
  throw new IllegalArgumentException(
    `ParcelFileDescriptor.from takes a Readable, an iterable, bytes or a string, not ${describe(source)}.`,
  );
}

/** A Writable that is piped anything else throws, where nobody can catch it. */
function onlyBytes(): Transform {
  return new Transform({
    writableObjectMode: true,
    writableHighWaterMark: 1,
    transform(chunk: unknown, _encoding, done) {
      if (typeof chunk === 'string' || chunk instanceof Uint8Array) done(null, chunk);
      else done(new IllegalArgumentException(`A pipe carries bytes and strings, not ${describe(chunk)}.`));
    },
  });
}

function flagsFor(mode: number): number {
  const extras = Mode.Create | Mode.Truncate | Mode.Append;
  const access = Number.isInteger(mode) ? mode & ~extras : 0;
  if (access === Mode.ReadWrite) {
    throw new UnsupportedOperationException(
      'A file travels as a stream, which has one direction. Open it with MODE_READ_ONLY or MODE_WRITE_ONLY.',
    );
  }
  if (mode === Mode.ReadOnly) return constants.O_RDONLY;
  if (access !== Mode.WriteOnly) {
    throw new IllegalArgumentException(
      'The mode is MODE_READ_ONLY, or MODE_WRITE_ONLY with any of MODE_CREATE, MODE_TRUNCATE and MODE_APPEND, ' +
        `not ${describe(mode)}.`,
    );
  }
  return (
    constants.O_WRONLY |
    (mode & Mode.Create ? constants.O_CREAT : 0) |
    (mode & Mode.Truncate ? constants.O_TRUNC : 0) |
    (mode & Mode.Append ? constants.O_APPEND : 0)
  );
}
