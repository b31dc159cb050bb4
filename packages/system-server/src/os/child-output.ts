import type { Readable } from 'node:stream';
import { LineSplitter } from './line-splitter.ts';

export type OutputStream = 'stdout' | 'stderr';
export type OnOutput = (line: string, stream: OutputStream) => void;

// Two limits keep a flood from the daemon, each counted in bytes plus a charge for the work that goes with them.
// Lines over the first are dropped and counted. Over the second, reading pauses and the child has to wait.
const DELIVERY = { burst: 4 * 2 ** 20, perSecond: 2 ** 20, perLine: 256 };
const READING = { burst: 8 * 2 ** 20, perSecond: 8 * 2 ** 20, perLine: 32, perChunk: 1024 };
const MIN_PAUSE_MS = 20;
const DROP_REPORT_MS = 1000;
export const STDERR_TAIL_LENGTH = 8192;
/** Only a descendant that left the process group can hold a dead child's pipes open for this long. */
const DRAIN_MS = 50;

/** A token bucket that may be overdrawn. */
class Allowance {
  readonly #rate: { burst: number; perSecond: number };
  #refilledAt = performance.now();
  balance: number;

  constructor(rate: { burst: number; perSecond: number }) {
    this.#rate = rate;
    this.balance = rate.burst;
  }

  refill(): void {
    const now = performance.now();
    this.balance = Math.min(this.#rate.burst, this.balance + ((now - this.#refilledAt) * this.#rate.perSecond) / 1000);
    this.#refilledAt = now;
  }
}

/** Reads one of a child's output pipes as lines, at a bounded cost. */
export class OutputReader {
  readonly #source: Readable;
  readonly #deliver: (line: string) => void;
  readonly #inspect: (line: string) => boolean;
  readonly #splitter = new LineSplitter((line) => this.#onLine(line));
  readonly #delivery = new Allowance(DELIVERY);
  readonly #reading = new Allowance(READING);
  readonly #closed: Promise<void>;
  #dropped = 0;
  #reportTimer: NodeJS.Timeout | undefined;
  #pauseTimer: NodeJS.Timeout | undefined;
  #isDraining = false;

  /** `inspect` sees every line, even in a flood, and keeps it from `deliver` by returning false. */
  constructor(source: Readable, deliver: (line: string) => void, inspect: (line: string) => boolean = () => true) {
    this.#source = source;
    this.#deliver = deliver;
    this.#inspect = inspect;
    source.on('data', (chunk: Buffer) => this.#onChunk(chunk)).on('error', () => {});
    this.#closed = new Promise((resolve) => {
      source.once('close', () => {
        clearTimeout(this.#pauseTimer);
        this.#splitter.end();
        this.#reportDropped();
        resolve();
      });
    });
  }

  /** Reads what a dead child has left in the pipe, and closes it. */
  async drain(): Promise<void> {
    this.#isDraining = true;
    this.#source.resume();
    // The immediate lets the loop poll once more, in case the daemon was too busy to read until the timer ran out.
    const timer = setTimeout(() => setImmediate(() => this.#source.destroy()), DRAIN_MS);
    await this.#closed;
    clearTimeout(timer);
  }

  #onChunk(chunk: Buffer): void {
    this.#delivery.refill();
    this.#reading.refill();
    this.#reading.balance -= chunk.length + READING.perChunk;
    this.#splitter.write(chunk);
    if (this.#reading.balance >= 0 || this.#isDraining) return;
    this.#source.pause();
    const pauseMs = MIN_PAUSE_MS - (this.#reading.balance / READING.perSecond) * 1000;
    this.#pauseTimer = setTimeout(() => this.#source.resume(), pauseMs);
  }

  #onLine(line: string): void {
    this.#reading.balance -= READING.perLine;
    if (!this.#inspect(line)) return;
    // Dropping goes on until the report, so that the report stands exactly where the gap is.
    if (this.#dropped === 0 && this.#delivery.balance > 0) {
      this.#delivery.balance -= line.length + DELIVERY.perLine;
      this.#deliver(line);
    } else if (++this.#dropped === 1) {
      this.#reportTimer = setTimeout(() => this.#reportDropped(), DROP_REPORT_MS);
    }
  }

  #reportDropped(): void {
    clearTimeout(this.#reportTimer);
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.#deliver(`[nodebinder dropped ${dropped} lines: the process writes too fast]`);
  }
}

/** The end of what a process wrote, which usually says why it died. */
export class Tail {
  #text = '';

  add(line: string): void {
    this.#text += `${line}\n`;
    if (this.#text.length > 2 * STDERR_TAIL_LENGTH) this.#text = this.#text.slice(-STDERR_TAIL_LENGTH);
  }

  toString(): string {
    return this.#text.slice(-STDERR_TAIL_LENGTH).toWellFormed().trimEnd();
  }
}
