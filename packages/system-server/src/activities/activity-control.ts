export interface ActivityDump {
  /** Stays the same when the activity is created again after its process died. */
  readonly activityId: number;
  readonly component: string;
  /** The package that its task is named after. */
  readonly task: string;
  /** One that is `not-running` is created when it comes to the top. */
  readonly state: 'launching' | 'resumed' | 'paused' | 'stopped' | 'not-running';
  readonly pid: number | null;
}

/** An app that has an activity with a MAIN and LAUNCHER filter. */
export interface LaunchableApp {
  readonly packageName: string;
  readonly component: string;
}

/** What a person does with a device's buttons. A promise resolves when the callbacks that follow have returned. */
export interface ActivityControl {
  /** From the bottom of the back stack to its top. */
  list(): ActivityDump[];
  /** Null at Home. */
  top(): ActivityDump | null;
  launchable(): LaunchableApp[];
  /** Brings the app's task to the front as it was left, or else starts its launcher activity. */
  launch(packageName: string): Promise<void>;
  /** Finishes the top activity. Resolves to false at Home. */
  back(): Promise<boolean>;
  /** Goes to the top activity's parent. Resolves to false if there is none. */
  up(): Promise<boolean>;
  /** Stops the top activity, and keeps every task. */
  home(): Promise<void>;
}
