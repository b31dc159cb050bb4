import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { State } from '../../src/console/protocol.ts';
import { send } from '../model.ts';
import { count } from '../names.ts';
import { Arrows } from './arrows.tsx';
import { graphOf, narrow } from './graph.ts';
import { ProcessBox } from './process-box.tsx';

/** So many need no search. */
const FEW_BOXES = 6;

interface Props {
  readonly state: State;
  readonly isLive: boolean;
}

/** The processes as boxes, and the bindings as arrows. Pointing at a box fades all that it has no binding with. */
export function System({ state, isLive }: Props): JSX.Element {
  const [word, setWord] = useState('');
  const graph = useMemo(() => graphOf(state), [state]);
  const { boxes, bindings } = useMemo(() => narrow(graph, word), [graph, word]);
  const [pointedAt, setPointedAt] = useState<string | null>(null);
  const related = new Set(
    bindings.flatMap(({ from, to }) => (from.key === pointedAt || to.key === pointedAt ? [from, to] : [])),
  );
  const totals = [
    count(state.processes.length, 'process', 'processes'),
    count(state.services.length, 'service'),
    count(graph.bindings.length, 'binding'),
  ];
  return (
    <section class="panel system" aria-label="System">
      <header>
        <h2>System</h2>
        <p class="totals">{totals.join(' · ')}</p>
        {(graph.boxes.length > FEW_BOXES || word !== '') && (
          <input
            type="search"
            aria-label="Find a process"
            placeholder="Find"
            value={word}
            onInput={({ currentTarget }) => setWord(currentTarget.value)}
          />
        )}
        <Actions state={state} isLive={isLive} />
      </header>
      <div class="scroller">
        {boxes.length === 0 && graph.boxes.length > 0 && <p class="empty">No process or service matches.</p>}
        {graph.boxes.length === 0 && (
          <p class="empty">
            <strong>No process is running.</strong>
            {isLive && 'Open an app on the device: each starts when it is needed.'}
          </p>
        )}
        <div class="boxes" inert={!isLive}>
          {boxes.map((box) => (
            <ProcessBox
              key={box.key}
              box={box}
              isFaded={related.size > 0 && !related.has(box)}
              onChoose={setPointedAt}
            />
          ))}
          <Arrows bindings={bindings} chosen={related.size > 0 ? pointedAt : null} />
        </div>
      </div>
    </section>
  );
}

function Actions({ state: { apps, processes }, isLive }: Props): JSX.Element {
  const [wanted, setWanted] = useState('');
  const app = apps.find(({ packageName }) => packageName === wanted) ?? apps[0];
  return (
    <div class="actions" inert={!isLive}>
      {app && (
        <div class="joined">
          <select
            aria-label="App to force-stop"
            value={app.packageName}
            onChange={({ currentTarget }) => setWanted(currentTarget.value)}
          >
            {apps.map(({ packageName }) => (
              <option key={packageName}>{packageName}</option>
            ))}
          </select>
          <button type="button" onClick={() => send({ type: 'force-stop', packageName: app.packageName })}>
            Force-stop
          </button>
        </div>
      )}
      <button
        type="button"
        title="Kills the process that a shortage of memory would take first"
        aria-disabled={processes.length === 0}
        onClick={() => send({ type: 'low-memory' })}
      >
        Simulate low memory
      </button>
    </div>
  );
}
