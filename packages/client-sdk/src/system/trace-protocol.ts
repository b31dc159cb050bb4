// How a party tells the daemon of the calls that it serves, while someone runs `nodebinder trace`.
import type { CallEvent } from '../binder/call-events.ts';
import { SystemInterface } from './system-interface.ts';

export const LONGEST_TRACE_TEXT = 200;

export interface CallReport extends Omit<CallEvent, 'error'> {
  /** The name and message of what was thrown. */
  readonly error: string | null;
}

export interface TraceSink {
  /** `dropped` counts the calls since the last report for which there was no room. */
  report(calls: CallReport[], dropped: number): void;
}

export const ITraceSink = new SystemInterface<TraceSink>('ITraceSink', { report: 'call' });
