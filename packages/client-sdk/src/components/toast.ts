import { badArgument, checkInt, checkString } from '../content/checks.ts';
import { shorten } from '../notifications/content.ts';
import { Gravity } from '../notifications/gravity.ts';
import { IToastManager, LONGEST_TOAST } from '../system/toast-protocol.ts';
import { type Context, checkContext, SCOPE } from './context.ts';

/** A short message for whoever is watching the system. */
export class Toast {
  static readonly LENGTH_SHORT = 0;
  static readonly LENGTH_LONG = 1;

  readonly #context: Context;
  #text = '';
  #duration: 0 | 1 = Toast.LENGTH_SHORT;
  #placement: [gravity: number, xOffset: number, yOffset: number] = [Gravity.BOTTOM | Gravity.CENTER_HORIZONTAL, 0, 0];

  private constructor(context: Context) {
    this.#context = context;
  }

  static makeText(context: Context, text: string, duration: number = Toast.LENGTH_SHORT): Toast {
    return new Toast(checkContext(context)).setText(text).setDuration(duration);
  }

  setText(text: string): this {
    this.#text = shorten(checkString('The text', text), LONGEST_TOAST);
    return this;
  }

  setDuration(duration: number): this {
    if (duration !== 0 && duration !== 1) throw badArgument('The duration', 'LENGTH_SHORT or LENGTH_LONG', duration);
    this.#duration = duration;
    return this;
  }

  getDuration(): number {
    return this.#duration;
  }

  /** The offsets are in pixels, from the edges that `gravity` names. */
  setGravity(gravity: number, xOffset = 0, yOffset = 0): this {
    this.#placement = [checkInt('The gravity', gravity), checkInt('xOffset', xOffset), checkInt('yOffset', yOffset)];
    return this;
  }

  getGravity(): number {
    return this.#placement[0];
  }

  getXOffset(): number {
    return this.#placement[1];
  }

  getYOffset(): number {
    return this.#placement[2];
  }

  /** Resolves once it is queued, or to false if the app has too many toasts waiting. */
  async show(): Promise<boolean> {
    return this.#context[SCOPE].system.service(IToastManager).show(this.#text, this.#duration, ...this.#placement);
  }
}
