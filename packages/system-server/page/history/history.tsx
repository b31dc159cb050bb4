import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Line, Topic } from '../../src/console/protocol.ts';
import type { Model } from '../model.ts';
import { shortProcessName } from '../names.ts';

const LISTS = ['Timeline', 'Log'] as const;
const LEVELS: readonly Line['level'][] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const TOPICS: Record<Topic, string> = {
  lifecycle: 'Lifecycle',
  binding: 'Bindings',
  death: 'Deaths',
  restart: 'Restarts',
  refusal: 'Refusals',
};

/** The timeline and the log. Each follows its newest line until it is scrolled up. */
export function History({ timeline, log }: Pick<Model, 'timeline' | 'log'>): JSX.Element {
  const [list, setList] = useState<(typeof LISTS)[number]>('Timeline');
  const [topic, setTopic] = useState('');
  const [level, setLevel] = useState<Line['level']>('info');
  const [words, setWords] = useState('');
  const lines = list === 'Timeline' ? timeline : log;

  const rows = useMemo(() => {
    const passes = (line: Line): boolean =>
      list === 'Timeline' ? topic === '' || line.tag === topic : LEVELS.indexOf(line.level) >= LEVELS.indexOf(level);
    return lines
      .filter((line) => passes(line) && mentions(line, words))
      .map((line) => <Row key={line.id} line={line} topic={list === 'Timeline' ? line.tag : ''} />);
  }, [lines, list, topic, level, words]);

  return (
    <section class="panel history" aria-label="History">
      <header>
        <div class="segments">
          {LISTS.map((name) => (
            <label key={name}>
              <input type="radio" name="list" checked={name === list} onChange={() => setList(name)} />
              {name}
            </label>
          ))}
        </div>
        <div class="actions">
          {list === 'Timeline' ? (
            <select
              key="topic"
              aria-label="Topic"
              value={topic}
              onChange={(event) => setTopic(event.currentTarget.value)}
            >
              <option value="">All events</option>
              {Object.entries(TOPICS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          ) : (
            <select
              key="level"
              aria-label="Least level"
              value={level}
              onChange={(event) => setLevel(event.currentTarget.value as Line['level'])}
            >
              {LEVELS.map((value) => (
                <option key={value} value={value}>
                  {value} and above
                </option>
              ))}
            </select>
          )}
          <input
            type="search"
            aria-label="Filter"
            placeholder="Filter by process or text"
            value={words}
            onInput={(event) => setWords(event.currentTarget.value)}
          />
        </div>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div class="scroller" key={list} role="log" aria-label={list} aria-live="off" tabIndex={0}>
        {rows.length > 0 ? (
          <ol>{rows}</ol>
        ) : (
          <p class="empty">{lines.length === 0 ? 'Nothing has happened yet.' : 'No line passes the filters.'}</p>
        )}
      </div>
    </section>
  );
}

function Row({ line, topic }: { readonly line: Line; readonly topic: string }): JSX.Element {
  const time = new Date(line.time);
  return (
    <li class={line.level}>
      <time>{`${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, '0')}`}</time>
      <span class="source" title={line.source}>
        {shortProcessName(line.source)}
      </span>
      <span class={`tag ${topic}`} title={line.tag}>
        {line.tag}
      </span>
      <span class="text">{line.text}</span>
    </li>
  );
}

function mentions({ source, tag, text }: Line, words: string): boolean {
  const all = `${source} ${tag} ${text}`.toLowerCase();
  return words
    .toLowerCase()
    .split(' ')
    .every((word) => all.includes(word));
}
