import { badArgument, checkBoolean, checkString } from '../content/checks.ts';
import { shorten } from '../notifications/content.ts';
import type { Awaitable } from '../util/thenable.ts';
import { MOST_OPTIONS, type ViewInput, type ViewState } from './protocol.ts';

/** One row of an activity's screen. */
export abstract class View {
  #onChange: () => void = () => {};

  /** @internal For the one content that shows it. */
  watch(onChange: () => void): void {
    this.#onChange = onChange;
  }

  /** @internal */
  protected invalidate(): void {
    this.#onChange();
  }

  /** @internal */
  abstract get state(): ViewState;

  /** @internal */
  receive(_input: ViewInput): Awaitable<unknown> {
    return undefined;
  }
}

export class TextView extends View {
  #text = '';

  constructor(text = '') {
    super();
    this.setText(text);
  }

  getText(): string {
    return this.#text;
  }

  setText(text: string): void {
    this.#text = checkText('The text', text);
    this.invalidate();
  }

  /** @internal */
  get state(): ViewState {
    return { type: 'text', text: this.#text };
  }
}

export class EditText extends TextView {
  readonly #label: string;

  constructor(label: string, text = '') {
    super(text);
    this.#label = checkText('The label', label);
  }

  /** @internal */
  override get state(): ViewState {
    return { type: 'input', label: this.#label, text: this.getText() };
  }

  /** @internal */
  override receive(text: ViewInput): void {
    this.setText(text as string);
  }
}

export class Button extends View {
  readonly #label: string;
  readonly #onClick: () => unknown;
  #enabled = true;

  /** `onClick` may be async. It takes turns with the activity's callbacks, and what it throws crashes the process. */
  constructor(label: string, onClick: () => unknown) {
    super();
    this.#label = checkText('The label', label);
    this.#onClick = checkFunction('onClick', onClick);
  }

  setEnabled(enabled: boolean): void {
    this.#enabled = checkBoolean('enabled', enabled);
    this.invalidate();
  }

  /** @internal */
  get state(): ViewState {
    return { type: 'button', label: this.#label, enabled: this.#enabled };
  }

  /** @internal The second press of a double click may be on its way when the first disables the button. */
  override receive(): unknown {
    return this.#enabled && this.#onClick();
  }
}

/** A choice of one option, at first the first. */
export class RadioGroup<const Option extends string = string> extends View {
  readonly #label: string;
  readonly #options: readonly Option[];
  readonly #onCheck: (option: Option) => unknown;
  #checked: Option;

  /** `onCheck` runs as a button's `onClick` does, when the person chooses another option. */
  constructor(label: string, options: readonly Option[], onCheck: (option: NoInfer<Option>) => unknown = () => {}) {
    super();
    const count = Array.isArray(options) ? options.length : 0;
    if (count < 1 || count > MOST_OPTIONS || new Set(options).size < count) {
      throw badArgument('The options', `an array of 1 to ${MOST_OPTIONS} different strings`, options);
    }
    for (const option of options) checkString('An option', option);
    this.#label = checkText('The label', label);
    this.#options = [...options];
    this.#onCheck = checkFunction('onCheck', onCheck);
    this.#checked = options[0] as Option;
  }

  getChecked(): Option {
    return this.#checked;
  }

  /** Does not call `onCheck`. */
  check(option: Option): void {
    if (!this.#options.includes(option)) throw badArgument('The option', `one of ${this.#options.join(', ')}`, option);
    this.#checked = option;
    this.invalidate();
  }

  /** @internal */
  get state(): ViewState {
    const options = this.#options.map((option) => shorten(option));
    return { type: 'radio-group', label: this.#label, options, checked: shorten(this.#checked) };
  }

  /** @internal */
  override receive(index: ViewInput): unknown {
    const option = this.#options[index as number] as Option;
    if (option === this.#checked) return undefined;
    this.check(option);
    return this.#onCheck(option);
  }
}

/** @internal */
export function checkText(name: string, value: unknown): string {
  return shorten(checkString(name, value));
}

function checkFunction<T>(name: string, value: T): T {
  if (typeof value !== 'function') throw badArgument(name, 'a function', value);
  return value;
}
