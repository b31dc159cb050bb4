import type { NotificationProgress } from '@nodebinder/client-sdk/internal';
import type { NotificationInfo } from './notification-info.ts';

/** For a terminal: one line, and one more for each line of an inbox. */
export function describeNotification(info: NotificationInfo): string {
  const { key, title, text, subText, ticker, progress, number, inbox, foreground } = info;
  const words = [inbox?.title ?? title, text, subText].filter(Boolean).join(' - ') || ticker;
  const head = [
    `${key}:`,
    words,
    number > 0 && `(${number})`,
    progress && drawBar(progress),
    foreground && '[foreground]',
  ];
  const body = inbox ? [...inbox.lines, inbox.summary].filter(Boolean) : [];
  return [head.filter(Boolean).join(' '), ...body].join('\n  ');
}

function drawBar({ max, value, indeterminate }: NotificationProgress): string {
  if (indeterminate) return '[working]';
  const percent = Math.floor((value / max) * 100);
  return `[${'#'.repeat(Math.floor(percent / 10)).padEnd(10, '.')}] ${percent}%`;
}
