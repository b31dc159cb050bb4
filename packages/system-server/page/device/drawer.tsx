import type { JSX } from 'preact';
import type { State } from '../../src/console/protocol.ts';
import { Icon } from '../icon.tsx';
import { send } from '../model.ts';
import { clockTime } from '../names.ts';

type Notification = State['notifications'][number];

interface Props extends Pick<State, 'notifications' | 'apps'> {
  readonly onClose: () => void;
}

/** An icon is a symbol or a name, and a name has no picture here. */
export function glyphOf({ icon }: Notification): string {
  return icon === null || /^\w|^$/.test(icon) ? '•' : icon;
}

export function Drawer({ notifications, ...rest }: Props): JSX.Element {
  const isOngoing = ({ ongoing, foreground }: Notification): boolean => ongoing || foreground;
  const sorted = notifications.toSorted((a, b) => b.priority - a.priority);
  const sections = [
    ['Ongoing', sorted.filter(isOngoing)],
    ['Notifications', sorted.filter((notification) => !isOngoing(notification))],
  ] as const;
  return (
    <div class="drawer">
      {notifications.length === 0 && <p class="empty">No notifications</p>}
      {sections
        .filter(([, list]) => list.length > 0)
        .map(([title, list]) => (
          <section key={title} aria-label={title}>
            <h2>{title}</h2>
            {list.map((notification) => (
              <Entry key={notification.key} notification={notification} {...rest} />
            ))}
          </section>
        ))}
      {notifications.some(({ dismissible }) => dismissible) && (
        <button type="button" onClick={() => send({ type: 'dismiss-all' })}>
          Clear all
        </button>
      )}
    </div>
  );
}

function Entry(props: Omit<Props, 'notifications'> & { readonly notification: Notification }): JSX.Element {
  const { notification, apps, onClose } = props;
  const { key, text, subText, number, progress, inbox, hasContentIntent, autoCancel } = notification;
  const app = apps.find(({ packageName }) => packageName === notification.packageName);
  const owner = app ? app.label : notification.fromSystem ? 'System' : 'Outside program';
  const title = inbox?.title ?? notification.title ?? owner;

  function tap(): void {
    send({ type: 'tap', key });
    if (hasContentIntent) onClose();
  }

  return (
    <article>
      <span class="glyph" aria-hidden="true">
        {glyphOf(notification)}
      </span>
      <div>
        <small>{[owner, subText, clockTime(notification.when)].filter(Boolean).join(' · ')}</small>
        <h3>
          {hasContentIntent || autoCancel ? (
            <button type="button" class="tap" onClick={tap}>
              {title}
            </button>
          ) : (
            title
          )}
          {number > 0 && <span class="count">{number}</span>}
        </h3>
        {text && <p>{text}</p>}
        {inbox && (
          <ul>
            {inbox.lines.map((line, index) => (
              <li key={index}>{line}</li>
            ))}
          </ul>
        )}
        {inbox?.summary && <small>{inbox.summary}</small>}
        {progress?.indeterminate && <progress aria-label={title} />}
        {progress?.indeterminate === false && <progress aria-label={title} max={progress.max} value={progress.value} />}
      </div>
      {notification.dismissible && (
        <button
          type="button"
          class="dismiss"
          aria-label={`Dismiss ${title}`}
          onClick={() => send({ type: 'dismiss', key })}
        >
          <Icon name="close" />
        </button>
      )}
    </article>
  );
}
