import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Screen, ViewInfo } from '../../src/screen/screen-control.ts';
import { send } from '../model.ts';
import { classOf } from '../names.ts';

const LONGEST_INPUT = 1024;

type PropsFor<Type extends ViewInfo['type']> = { readonly view: Extract<ViewInfo, { type: Type }> };

export function ActivityScreen(props: { readonly screen: Screen; readonly isLaunching: boolean }): JSX.Element {
  const { title, component, views } = props.screen;
  const isWaiting = title === null && props.isLaunching;
  return (
    <div class="activity">
      <h2>{title ?? (isWaiting ? 'Starting…' : classOf(component))}</h2>
      <div class="views">
        {title === null && !isWaiting && <p class="empty">This activity has no views.</p>}
        {views.map((view) => (
          <View key={view.id} view={view} />
        ))}
      </div>
    </div>
  );
}

function View({ view }: { readonly view: ViewInfo }): JSX.Element {
  switch (view.type) {
    case 'text':
      return <p aria-live="polite">{view.text}</p>;
    case 'button':
      // Not `disabled`, which would take the focus from a button that disables itself.
      return (
        <button
          type="button"
          aria-disabled={!view.enabled}
          onClick={() => view.enabled && send({ type: 'press', view: view.id })}
        >
          {view.label}
        </button>
      );
    case 'input':
      return <Input view={view} />;
    case 'radio-group':
      return <RadioGroup view={view} />;
  }
}

function Input({ view }: PropsFor<'input'>): JSX.Element {
  const [text, type] = useDraft('type', view.id, view.text);
  return (
    <label class="field">
      {view.label}
      <input value={text} maxLength={LONGEST_INPUT} onInput={({ currentTarget }) => type(currentTarget.value)} />
    </label>
  );
}

function RadioGroup({ view }: PropsFor<'radio-group'>): JSX.Element {
  const [checked, choose] = useDraft('choose', view.id, view.checked);
  return (
    <fieldset>
      <legend>{view.label}</legend>
      <div class="segments">
        {view.options.map((option) => (
          <label key={option}>
            <input type="radio" name={`view-${view.id}`} checked={option === checked} onChange={() => choose(option)} />
            {option}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

/** The app's value, except that what the person has entered stands until the app has had all of it. */
function useDraft(type: 'type' | 'choose', view: number, appsValue: string): [string, (value: string) => void] {
  const [draft, setDraft] = useState<string | null>(null);
  const unanswered = useRef(0);

  async function enter(value: string): Promise<void> {
    setDraft(value);
    unanswered.current++;
    await send({ type, view, value });
    if (--unanswered.current === 0) setDraft(null);
  }

  return [draft ?? appsValue, enter];
}
