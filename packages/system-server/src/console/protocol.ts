// What the console's server and its page say to each other, as JSON over a WebSocket. The page imports only types.
import type { LogLevel } from '../logging/index.ts';
import type { Screen } from '../screen/screen-control.ts';
import type { Dump } from '../server/dump.ts';
import type { ToastInfo } from '../toasts/toast-service.ts';

export type { Command } from './commands.ts';

export type Topic = 'lifecycle' | 'binding' | 'death' | 'restart' | 'refusal';

/** A row of the timeline or of the log. */
export interface Line {
  readonly id: number;
  readonly time: number;
  readonly level: LogLevel;
  /** A topic in the timeline, and a tag in the log. */
  readonly tag: string;
  readonly source: string;
  readonly text: string;
}

export interface AppEntry {
  readonly packageName: string;
  readonly label: string;
  readonly isLaunchable: boolean;
}

export interface State extends Pick<Dump, 'processes' | 'services' | 'activities' | 'notifications'> {
  readonly apps: AppEntry[];
  readonly screen: Screen | null;
}

export interface Result {
  readonly id: number;
  readonly error: string | null;
}

export interface Update {
  /** Left out if it is as before. It is never older than `results`. */
  readonly state?: State;
  readonly timeline: Line[];
  readonly log: Line[];
  readonly toasts: ToastInfo[];
  readonly results: Result[];
}
