import { badArgument, checkString } from '../content/checks.ts';
import { IToastManager, LONGEST_TOAST } from '../system/toast-protocol.ts';
import { Context, SCOPE } from './context.ts';

/** A short message for whoever is watching the system. */
export class Toast {
  static readonly LENGTH_SHORT = 0;
  static readonly LENGTH_LONG = 1;

  readonly #context: Context;
  readonly #text: string;
  readonly #duration: 0 | 1;

  private constructor(context: Context, text: string, duration: 0 | 1) {
    this.#context = context;
    this.#text = text;
    this.#duration = duration;
  }

  static makeText(context: Context, text: string, duration: number = Toast.LENGTH_SHORT): Toast {
    if (!(context instanceof Context)) throw badArgument('The context', 'a Context', context);
    if (duration !== 0 && duration !== 1) throw badArgument('The duration', 'LENGTH_SHORT or LENGTH_LONG', duration);
    const whole = checkString('The text', text);
    return new Toast(context, whole.length > LONGEST_TOAST ? `${whole.slice(0, LONGEST_TOAST - 1)}…` : whole, duration);
  }

  async show(): Promise<void> {
    await this.#context[SCOPE].system.service(IToastManager).show(this.#text, this.#duration);
  }
}
