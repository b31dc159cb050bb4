import type { Bundle, Intent } from '@nodebinder/client-sdk';
import type { ActivityCallbackName } from '@nodebinder/client-sdk/internal';
import type { Component } from '../packages/component.ts';
import type { AppProcess } from '../processes/app-process.ts';

/** An activity that an intent has resolved to. */
export interface Launch {
  readonly component: Component<'activity'>;
  readonly intent: Intent;
}

/** A pile of activities. It is named after the app whose activity began it, and each app has at most one. */
export interface Task {
  readonly packageName: string;
  readonly records: ActivityRecord[];
  /** Back does not lead to it. */
  isBehindHome: boolean;
}

/** One entry of the back stack. It outlives its instance if the process dies while it is stopped. */
export class ActivityRecord {
  readonly id: number;
  readonly component: Component<'activity'>;
  readonly intent: Intent;
  readonly task: Task;
  readonly newIntents: Intent[] = [];
  savedState: Bundle | null = null;
  /** It has left its task, and has only its last callbacks to come. */
  isFinishing = false;
  /** Set from when the process that it holds has attached. */
  process: AppProcess | null = null;
  /** The last callback that its instance returned from, and the one that it is in. Both null without an instance. */
  last: ActivityCallbackName | null = null;
  running: ActivityCallbackName | null = null;
  stopWatching: (() => void) | null = null;

  constructor(id: number, { component, intent }: Launch, task: Task) {
    this.id = id;
    this.component = component;
    this.intent = intent;
    this.task = task;
  }

  get name(): string {
    return this.component.name.flattenToString();
  }

  /** Its hold on its process, in the lifecycle machine. */
  get hold(): string {
    return `activity ${this.id}`;
  }

  get hasInstance(): boolean {
    return (this.running ?? this.last) !== null;
  }

  /** From the start of its way up until its onPause has returned. Only one activity at a time is. */
  get isActive(): boolean {
    return this.running === 'onPause' || !AT_REST.has(this.running ?? this.last);
  }

  get isResumed(): boolean {
    return this.last === 'onResume' && this.running === null;
  }

  loseInstance(): void {
    this.stopWatching?.();
    this.process = this.last = this.running = this.stopWatching = null;
  }
}

const AT_REST: ReadonlySet<ActivityCallbackName | null> = new Set([null, 'onPause', 'onStop', 'onDestroy']);

export interface Situation {
  readonly isTop: boolean;
  /** No activity is active. */
  readonly isStageFree: boolean;
  /** The top activity has resumed, or there is none. */
  readonly isTopShown: boolean;
}

/**
 * The callback that is due now, for a record that is in none. The waits in it make Android's order between two
 * activities: A.onPause, B.onCreate, B.onStart, B.onResume, A.onStop.
 */
export function nextCallback(record: ActivityRecord, situation: Situation): ActivityCallbackName | null {
  const { isTop, isStageFree, isTopShown } = situation;
  const { isFinishing } = record;
  const resume = record.newIntents.length > 0 ? 'onNewIntent' : 'onResume';
  switch (record.last) {
    case null:
      return isTop && isStageFree && record.process !== null ? 'onCreate' : null;
    case 'onCreate':
    case 'onRestart':
      return isFinishing ? 'onDestroy' : 'onStart';
    case 'onStart':
    case 'onNewIntent':
      return isFinishing ? 'onStop' : resume;
    case 'onResume':
      return isTop && resume === 'onResume' ? null : 'onPause';
    case 'onPause':
      if (isTop) return isStageFree ? resume : null;
      return isTopShown ? 'onStop' : null;
    case 'onStop':
      if (isFinishing) return 'onDestroy';
      return isTop && isStageFree ? 'onRestart' : null;
    case 'onDestroy':
      return null;
  }
}
