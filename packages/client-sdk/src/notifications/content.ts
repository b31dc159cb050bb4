// The parts of a notification that are plain values, with their limits.
import { badArgument, checkBoolean, checkStringOrNull } from '../content/checks.ts';

export const LONGEST_TEXT = 1024;
export const LONGEST_TAG = 256;
export const MOST_INBOX_LINES = 50;

export interface NotificationProgress {
  readonly max: number;
  readonly value: number;
  readonly indeterminate: boolean;
}

export interface NotificationInbox {
  readonly title: string | null;
  readonly lines: readonly string[];
  readonly summary: string | null;
}

export function shorten(text: string, longest = LONGEST_TEXT): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function checkText(name: string, value: unknown): string | null {
  const text = checkStringOrNull(name, value);
  return text && shorten(text);
}

export function checkPriority(value: unknown): number {
  if (Number.isInteger(value) && Math.abs(value as number) <= 2) return value as number;
  throw badArgument('The priority', 'one of Notification.PRIORITY_MIN (-2) to PRIORITY_MAX (2)', value);
}

export function checkTime(value: unknown): number {
  const time = value instanceof Date || typeof value === 'bigint' ? Number(value) : value;
  if (typeof time === 'number' && !Number.isNaN(new Date(time).getTime())) return time;
  throw badArgument('The time', 'a Date, or milliseconds since 1970', value);
}

/** Any finite numbers will do, so that bytes of a large file need no scaling. Null stands for no bar. */
export function checkProgress(max: number, value: number, indeterminate: boolean): NotificationProgress | null {
  if (!Number.isFinite(max) || max < 0) throw badArgument('The maximum of progress', 'a number from 0 up', max);
  if (!Number.isFinite(value)) throw badArgument('The progress', 'a finite number', value);
  if (!checkBoolean('indeterminate', indeterminate) && max === 0) return null;
  return { max, value: Math.max(0, Math.min(value, max)), indeterminate };
}
