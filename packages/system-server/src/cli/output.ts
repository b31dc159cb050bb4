// All that a command prints goes through here, since much of it is text that apps wrote.
import { once } from 'node:events';
import { harmless } from '../logging/pretty.ts';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export type Style = keyof typeof STYLES;

export function wantsColour(stream: NodeJS.WriteStream = process.stdout): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

/** One line of text that cannot drive a terminal, in a style if this is one. */
export function styled(text: string, style?: Style, stream: NodeJS.WriteStream = process.stdout): string {
  return style && wantsColour(stream) ? `\x1b[${STYLES[style]}m${harmless(text)}\x1b[0m` : harmless(text);
}

export function print(text: string, style?: Style): void {
  process.stdout.write(`${styled(text, style)}\n`);
}

/** For text of several lines. Each is indented, so that none can pass for one of ours. */
export function printIndented(text: string, indent: string): void {
  for (const line of text.trimEnd().split(/\r?\n/)) print(indent + line);
}

/** The escapes that `harmless` writes are JSON's own. */
export function toJsonText(value: unknown, indent = 0): string {
  return `${JSON.stringify(value, null, indent).split('\n').map(harmless).join('\n')}\n`;
}

export function printJson(value: unknown, indent = 0): void {
  process.stdout.write(toJsonText(value, indent));
}

/** For a stream of text that is already harmless. Resolves when the reader has room for more. */
export async function printInTurn(text: string): Promise<void> {
  if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** For what is not the command's result. */
export function printNote(text: string, label?: 'error' | 'warning'): void {
  const head = label ? `${styled(`${label}:`, label === 'error' ? 'red' : 'yellow', process.stderr)} ` : '';
  process.stderr.write(`${head}${text.split(/\r?\n/).map(harmless).join('\n  ')}\n`);
}

/** The first row is the heading. */
export function printTable(rows: readonly (readonly (string | number)[])[], indent = ''): void {
  const cells = rows.map((row) => row.map((cell) => harmless(String(cell))));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  for (const [index, row] of cells.entries()) {
    const line = row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
    print(indent + line.trimEnd(), index === 0 ? 'bold' : undefined);
  }
}

/** The two largest units, as in `3h05m`. */
export function formatDuration(ms: number): string {
  const seconds = Math.floor(Math.max(0, ms) / 1000);
  const pair = (large: number, largeUnit: string, small: number, smallUnit: string): string =>
    `${Math.floor(large)}${largeUnit}${String(Math.floor(small)).padStart(2, '0')}${smallUnit}`;
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return pair(seconds / 60, 'm', seconds % 60, 's');
  if (seconds < 86_400) return pair(seconds / 3600, 'h', (seconds / 60) % 60, 'm');
  return pair(seconds / 86_400, 'd', (seconds / 3600) % 24, 'h');
}

/** `time` is in milliseconds since 1970. */
export function formatWhen(time: number): string {
  const ahead = time - Date.now();
  return ahead > 0 ? `in ${formatDuration(ahead)}` : `${formatDuration(-ahead)} ago`;
}

/** "com.x/com.x.Foo" gives "com.x/.Foo". */
export function shortName(component: string): string {
  const packageName = component.slice(0, component.indexOf('/'));
  return component.replace(`/${packageName}.`, '/.');
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
