import type { JSX } from 'preact';
import { send } from '../model.ts';
import { classOf, count } from '../names.ts';
import type { Box } from './graph.ts';

const MiB = 1024 * 1024;
const MOST_ACTIVITIES = 3;

interface Props {
  readonly box: Box;
  readonly isFaded: boolean;
  readonly onChoose: (key: string | null) => void;
}

export function ProcessBox({ box, isFaded, onChoose }: Props): JSX.Element {
  const { key, name, title, process, services, activities } = box;
  const choose = (): void => onChoose(key);
  const leave = (): void => onChoose(null);
  // What tells an app's processes apart is the last to be cut.
  const [app, suffix] = title.split(/(?=:)/);
  const hidden = activities.length - MOST_ACTIVITIES;
  return (
    <article
      class={`box ${process ? '' : 'absent'} ${isFaded ? 'faded' : ''}`}
      aria-label={name}
      onPointerEnter={choose}
      onPointerLeave={leave}
      onFocusIn={choose}
      onFocusOut={leave}
    >
      <header data-anchor={key}>
        <h3 title={name}>
          <span>{app}</span>
          {suffix}
        </h3>
        {process && process.pid > 0 && (
          <button type="button" aria-label={`Kill ${name}`} onClick={() => send({ type: 'kill', pid: process.pid })}>
            Kill
          </button>
        )}
      </header>
      {process ? (
        <p class="facts">
          <span>pid {process.pid}</span>
          <span>{Math.round(process.residentBytes / MiB)} MiB</span>
          <span class={`rank ${process.rank}`}>{process.rank}</span>
        </p>
      ) : (
        <p class="facts">{services.length > 0 ? 'not running' : name}</p>
      )}
      <ul>
        {services.map((service) => (
          <li key={service.component} class={service.state} data-anchor={service.component} title={service.component}>
            <span>{classOf(service.component)}</span>
            <small>{describeService(service)}</small>
          </li>
        ))}
        {activities
          .slice(-MOST_ACTIVITIES)
          .toReversed()
          .map(({ activityId, component, state }) => (
            <li key={activityId} class={`screen ${state}`} title={component}>
              <span>{classOf(component)}</span>
              <small>{state}</small>
            </li>
          ))}
        {hidden > 0 && <li class="screen stopped">{count(hidden, 'more activity', 'more activities')}</li>}
      </ul>
    </article>
  );
}

function describeService({ state, started, foreground, clients, restartInMs }: Box['services'][number]): string {
  if (state === 'waiting-to-restart') return `restart in ${Math.ceil((restartInMs ?? 0) / 1000)} s`;
  if (state !== 'running') return state.replaceAll('-', ' ');
  const reasons = [foreground ? 'foreground' : started && 'started', clients.length > 0 && 'bound'];
  return reasons.filter(Boolean).join(', ') || state;
}
