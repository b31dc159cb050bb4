import type { Writable } from 'node:stream';
import { type Logger as Pino, pino, stdSerializers } from 'pino';
import { LogDestination } from './log-destination.ts';
import { LOG_LEVELS, type LogLevel, type LogRecord } from './log-record.ts';
import { formatPretty } from './pretty.ts';

const DAEMON_NAME = 'system_server';
const FORMATS = ['json', 'pretty', 'silent'] as const;
const RESERVED_FIELDS = new Set(['level', 'time', 'process', 'pid', 'tag', 'msg']);
const CLOSE_TIMEOUT_MS = 1000;

export interface LoggerOptions {
  /** A stream or a file descriptor, which is never closed. Default: stderr. */
  readonly destination?: number | Writable;
  /** Default: `pretty` on a terminal, else `json`. */
  readonly format?: (typeof FORMATS)[number];
  /** The least level that is written. Default: `info`. */
  readonly level?: LogLevel;
  /** Gets every record and its size as JSON, whatever the level, the format and the state of the destination. */
  readonly onRecord?: (record: LogRecord, bytes: number) => void;
}

/** Extra values for a record. An `Error` keeps its message and stack. */
export type LogFields = Readonly<Record<string, unknown>>;

/** Logs in the name of one process: `log.info(tag, message, fields?)`. */
export type ProcessLogger = Readonly<Record<LogLevel, (tag: string, message: string, fields?: LogFields) => void>>;

/** Logs as the daemon itself. */
export interface Logger extends ProcessLogger {
  forProcess(name: string, pid: number): ProcessLogger;
  /** Waits, for a limited time, until all is written. Later records go to `onRecord` alone. */
  close(timeoutMs?: number): Promise<void>;
}

export function createLogger(options: LoggerOptions = {}): Logger {
  const { level = 'info', onRecord } = options;
  checkOptions(options);
  const output = options.format === 'silent' ? undefined : openOutput(options);
  const leastWritten = LOG_LEVELS.indexOf(level);

  const onLine = (line: string): void => {
    const record = JSON.parse(line) as LogRecord;
    if (LOG_LEVELS.indexOf(record.level) >= leastWritten) output?.write(record, line);
    try {
      onRecord?.(record, Buffer.byteLength(line));
    } catch (error) {
      // The caller was only logging, perhaps in the middle of a change of state.
      output?.write(ownRecord('error', `A listener for log records threw: ${(error as Error)?.stack ?? error}`));
    }
  };
  const root = pino(
    {
      base: null,
      level: onRecord ? 'trace' : output ? level : 'silent',
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: onLine },
  );

  return {
    ...processLogger(root, DAEMON_NAME, process.pid),
    forProcess: (name, pid) => processLogger(root, name, pid),
    close: async (timeoutMs = CLOSE_TIMEOUT_MS) => output?.destination.close(timeoutMs),
  };
}

interface Output {
  readonly destination: LogDestination;
  write(record: LogRecord, json?: string): void;
}

function openOutput({ destination: target = 2, format }: LoggerOptions): Output {
  const destination = new LogDestination(target, (dropped) =>
    render(ownRecord('warn', `Dropped ${dropped} log records: the destination was not reading.`)),
  );
  const isPretty = format === undefined ? destination.isTerminal : format === 'pretty';
  const useColour = destination.isTerminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const render = (record: LogRecord, json?: string): string =>
    isPretty ? formatPretty(record, useColour) : (json ?? `${JSON.stringify(record)}\n`);
  return { destination, write: (record, json) => destination.write(render(record, json)) };
}

/** A record about the log itself, for the destination alone. */
function ownRecord(level: LogLevel, msg: string): LogRecord {
  return { level, time: Date.now(), process: DAEMON_NAME, pid: process.pid, tag: 'Log', msg };
}

function processLogger(root: Pino, name: string, pid: number): ProcessLogger {
  const at = (level: LogLevel): ProcessLogger[LogLevel] => {
    return (tag, message, fields = {}) => {
      if (root.isLevelEnabled(level)) root[level]({ process: name, pid, tag, ...prepare(fields) }, message);
    };
  };
  return Object.fromEntries(LOG_LEVELS.map((level) => [level, at(level)])) as ProcessLogger;
}

/** A field never replaces what says who wrote a record: `pid` is logged as `_pid`. */
function prepare(fields: LogFields): LogFields {
  return Object.fromEntries(
    Object.entries(fields).map(([key, value]) => [
      // pino looks each key up in plain objects, and would find the members of Object.prototype.
      RESERVED_FIELDS.has(key) || key in Object.prototype ? `_${key}` : key,
      value instanceof Error && key !== 'err' ? stdSerializers.err(value) : value,
    ]),
  );
}

function checkOptions({ level, format, destination }: LoggerOptions): void {
  if (level !== undefined && !LOG_LEVELS.includes(level)) {
    throw new TypeError(`Unknown log level "${level}". Use one of: ${LOG_LEVELS.join(', ')}.`);
  }
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new TypeError(`Unknown log format "${format}". Use one of: ${FORMATS.join(', ')}.`);
  }
  const isUsable =
    typeof destination === 'number'
      ? destination >= 0 && destination === (destination | 0)
      : destination === undefined || (typeof destination?.write === 'function' && typeof destination.on === 'function');
  if (!isUsable) throw new TypeError('The log destination must be a writable stream or a file descriptor.');
}
