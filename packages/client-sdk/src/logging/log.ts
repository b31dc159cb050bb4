import { inspect } from 'node:util';

export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';
export type LogSink = (level: LogLevel, tag: string, message: string) => void;

export const LONGEST_LOG_MESSAGE = 16 * 1024;
export const LONGEST_LOG_TAG = 128;

export function logToStderr(level: LogLevel, tag: string, message: string): void {
  if (level !== 'trace' && level !== 'debug') console.error(`${level[0]?.toUpperCase()}/${tag}: ${message}`);
}

let sink: LogSink = logToStderr;

export function setLogSink(next: LogSink): void {
  sink = next;
}

function at(level: LogLevel): (tag: string, message: string, error?: unknown) => void {
  return (tag, message, error) => {
    const text = typeof message === 'string' ? message : inspect(message);
    const whole = error === undefined ? text : `${text}\n${inspect(error)}`;
    const clipped = whole.length > LONGEST_LOG_MESSAGE ? `${whole.slice(0, LONGEST_LOG_MESSAGE - 1)}…` : whole;
    sink(level, String(tag).slice(0, LONGEST_LOG_TAG), clipped);
  };
}

/** In an app, writes to the daemon's log. In any other program, writes `i` and above to stderr. */
export const Log = { v: at('trace'), d: at('debug'), i: at('info'), w: at('warn'), e: at('error'), wtf: at('fatal') };
