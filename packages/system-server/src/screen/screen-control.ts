import type { ViewState } from '@nodebinder/client-sdk/internal';

/** No text holds a control character. `id` names this view of this screen, and never another. */
export type ViewInfo = ViewState & { readonly id: number };

/** What the top activity shows. */
export interface Screen {
  readonly activityId: number;
  readonly component: string;
  /** Null, with no views, if the activity has not called `setContentView`. */
  readonly title: string | null;
  /** Empty until the activity has resumed. */
  readonly views: readonly ViewInfo[];
}

/**
 * What a person does with the top activity's screen. `view` is a label or an id. A promise resolves when the app's
 * handler has returned, and any activity that it started or finished has come to rest.
 */
export interface ScreenControl {
  /** Null at Home. */
  read(): Screen | null;
  press(view: string | number): Promise<void>;
  /** Replaces the text of an input. */
  type(view: string | number, text: string): Promise<void>;
  choose(view: string | number, option: string): Promise<void>;
}
