import { type JSX, render } from 'preact';
import { Device } from './device/device.tsx';
import { History } from './history/history.tsx';
import { Icon } from './icon.tsx';
import { connect, dismissError, type Model, useModel } from './model.ts';
import { System } from './system/system.tsx';

const STATUS: Record<Model['link'], string> = { connecting: 'Connecting', live: 'Live', gone: 'Disconnected' };

function Console(): JSX.Element {
  const { link, state, timeline, log, toasts, error } = useModel();
  return (
    <>
      <header class="masthead">
        <Icon name="logo" />
        <h1>
          nodebinder <span>console</span>
        </h1>
        <span class={`link ${link}`} role="status">
          {STATUS[link]}
        </span>
      </header>
      {link === 'gone' && (
        <p class="banner" role="alert">
          <span>
            <strong>The daemon is gone.</strong> This is its last state. If you start it again, open the new address
            that it prints.
          </span>
          <button type="button" onClick={connect}>
            Try again
          </button>
        </p>
      )}
      {state && (
        <main>
          <Device state={state} toasts={toasts} isLive={link === 'live'} />
          <System state={state} isLive={link === 'live'} />
          <History timeline={timeline} log={log} />
        </main>
      )}
      {error !== null && link === 'live' && (
        <p class="banner floating" role="alert">
          <span>{error}</span>
          <button type="button" onClick={dismissError}>
            Close
          </button>
        </p>
      )}
    </>
  );
}

connect();
render(<Console />, document.body);
