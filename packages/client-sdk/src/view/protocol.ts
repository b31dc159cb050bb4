import type { IBinder } from '../binder/ibinder.ts';
import { SystemInterface } from '../system/system-interface.ts';

export const MOST_VIEWS = 100;
export const MOST_OPTIONS = 20;

/** A view as plain data. */
export type ViewState =
  | { readonly type: 'text'; readonly text: string }
  | { readonly type: 'button'; readonly label: string; readonly enabled: boolean }
  | { readonly type: 'input'; readonly label: string; readonly text: string }
  | { readonly type: 'radio-group'; readonly label: string; readonly options: string[]; readonly checked: string };

/** What is typed into an input, the index of a radio group's option, or null for a press. */
export type ViewInput = string | number | null;

export interface ViewManager {
  /** With the same listener as before, these are the same views in a new state. */
  show(activityId: number, listener: IBinder, title: string, views: ViewState[]): void;
}

export interface ViewListener {
  /** Returns when the app's handler has, and after a `show` with all that it changed. */
  deliver(index: number, input: ViewInput): Promise<void>;
}

export const IViewManager = new SystemInterface<ViewManager>('IViewManager', { show: 'call' });
export const IViewListener = new SystemInterface<ViewListener>('IViewListener', { deliver: 'call' });
