import type { LogLevel, LogRecord } from './log-record.ts';

const DIM = 2;
const STYLES: Record<LogLevel, { letter: string; colour: number }> = {
  trace: { letter: 'V', colour: DIM },
  debug: { letter: 'D', colour: 36 },
  info: { letter: 'I', colour: 32 },
  warn: { letter: 'W', colour: 33 },
  error: { letter: 'E', colour: 31 },
  fatal: { letter: 'F', colour: 35 },
};

/** What could drive a terminal, start a line or reorder one. A tab does none of these. */
const UNSAFE = /(?!\t)[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/**
 * `12:00:00.000 I com.example.calc(412) Tag: message key=value`. Each line of a longer text gets the whole prefix,
 * as in logcat, so a stack stays readable and no app can write a line that seems to be another's.
 */
export function formatPretty(record: LogRecord, useColour: boolean): string {
  const { level, time, process: name, pid, tag, msg, ...fields } = record;
  const paint = (colour: number, text: string): string => (useColour ? `\x1b[${colour}m${text}\x1b[0m` : text);
  const { letter, colour } = STYLES[level];
  const source = `${paint(DIM, harmless(`${name}(${pid})`))} ${paint(colour, `${harmless(tag)}:`)}`;
  const prefix = `${paint(DIM, clockTime(time))} ${paint(colour, letter)} ${source}`;

  let text = msg;
  let stacks = '';
  for (const [key, value] of Object.entries(fields)) {
    const stack = key === 'stack' ? value : (value as { stack?: unknown } | null)?.stack;
    if (typeof stack === 'string') stacks += `\n${stack}`;
    else text += ` ${key}=${JSON.stringify(value)}`;
  }
  return (text + stacks)
    .split(/\r?\n/)
    .map((line) => `${prefix} ${harmless(line)}\n`)
    .join('');
}

export function harmless(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function clockTime(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}
