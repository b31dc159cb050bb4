import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { AppEntry, State } from '../../src/console/protocol.ts';
import { Icon } from '../icon.tsx';
import { send, type Toast } from '../model.ts';
import { clockTime } from '../names.ts';
import { ActivityScreen } from './activity-screen.tsx';
import { Drawer, glyphOf } from './drawer.tsx';

const PRIORITY_MIN = -2;
const MOST_STATUS_ICONS = 4;
const CLOCK_TICK_MS = 5000;

interface Props {
  readonly state: State;
  readonly toasts: readonly Toast[];
  readonly isLive: boolean;
}

/** What a phone would show. */
export function Device({ state, toasts, isLive }: Props): JSX.Element {
  const { apps, screen, notifications, activities } = state;
  const [isDrawerOpen, setDrawerOpen] = useState(false);
  const stage = useRef<HTMLDivElement>(null);
  const lastFocused = useRef<Element | null>(null);
  const closeDrawer = (): void => setDrawerOpen(false);

  // When the control that had the focus is taken away, the keyboard carries on from the top of the screen.
  useLayoutEffect(() => {
    if (lastFocused.current?.isConnected === false && document.activeElement === document.body) {
      stage.current?.focus({ preventScroll: true });
    }
  });

  function goHome(): void {
    closeDrawer();
    send({ type: 'home' });
  }

  return (
    <section
      class="device"
      aria-label="Device"
      inert={!isLive}
      onFocusIn={({ target }) => {
        lastFocused.current = target as Element;
      }}
      onKeyDown={({ key }) => key === 'Escape' && closeDrawer()}
    >
      <StatusBar notifications={notifications} isOpen={isDrawerOpen} onClick={() => setDrawerOpen(!isDrawerOpen)} />
      <div class="stage" ref={stage} tabIndex={-1}>
        <div class="top" inert={isDrawerOpen}>
          {screen === null ? (
            <Launcher apps={apps.filter(({ isLaunchable }) => isLaunchable)} />
          ) : (
            <ActivityScreen
              key={screen.activityId}
              screen={screen}
              isLaunching={activities.at(-1)?.state === 'launching'}
            />
          )}
        </div>
        {isDrawerOpen && <Drawer notifications={notifications} apps={apps} onClose={closeDrawer} />}
        <Toasts toasts={toasts} />
      </div>
      <nav aria-label="Navigation bar">
        <button type="button" class="key" onClick={() => (isDrawerOpen ? closeDrawer() : send({ type: 'back' }))}>
          <Icon name="back" /> Back
        </button>
        <button type="button" class="key" onClick={goHome}>
          <Icon name="home" /> Home
        </button>
      </nav>
    </section>
  );
}

interface StatusBarProps extends Pick<State, 'notifications'> {
  readonly isOpen: boolean;
  readonly onClick: () => void;
}

function StatusBar({ notifications, isOpen, onClick }: StatusBarProps): JSX.Element {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), CLOCK_TICK_MS);
    return () => clearInterval(timer);
  }, []);
  const shown = notifications.filter(({ priority }) => priority > PRIORITY_MIN);
  const newest = shown.toSorted((a, b) => b.postedAt - a.postedAt)[0];
  return (
    <button
      type="button"
      class="status-bar"
      aria-label={`Notifications: ${notifications.length}`}
      aria-expanded={isOpen}
      onClick={onClick}
    >
      <time>{clockTime(now)}</time>
      {shown.slice(0, MOST_STATUS_ICONS).map((notification) => (
        <span class="glyph" key={notification.key}>
          {glyphOf(notification)}
        </span>
      ))}
      <span class="ticker">{newest?.ticker ?? newest?.title}</span>
      {notifications.length > 0 && <span class="count">{notifications.length}</span>}
      <Icon name="down" />
    </button>
  );
}

function Launcher({ apps }: { readonly apps: readonly AppEntry[] }): JSX.Element {
  return (
    <div class="launcher">
      {apps.length === 0 && <p class="empty">No installed app has a launcher activity.</p>}
      {apps.map((app, index) => (
        <button
          type="button"
          class="app"
          key={app.packageName}
          title={app.packageName}
          onClick={() => send({ type: 'launch', packageName: app.packageName })}
        >
          <span class={`tile hue-${index % 5}`} aria-hidden="true">
            {[...app.label][0]}
          </span>
          {app.label}
        </button>
      ))}
    </div>
  );
}

function Toasts({ toasts }: Pick<Props, 'toasts'>): JSX.Element {
  return (
    <div class="toasts" aria-live="polite">
      {(['top', 'center', 'bottom'] as const).map((edge) => (
        <div key={edge}>
          {toasts
            .filter(({ gravity }) => gravity.vertical === edge)
            .map(({ id, text, gravity: { horizontal, xOffset, yOffset } }) => {
              const [x, y] = [horizontal === 'right' ? -xOffset : xOffset, edge === 'bottom' ? -yOffset : yOffset];
              return (
                <p key={id} class={`toast ${horizontal}`} style={{ translate: `${x}px ${y}px` }}>
                  {text}
                </p>
              );
            })}
        </div>
      ))}
    </div>
  );
}
