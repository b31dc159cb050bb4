// The page's copy of the system, and its link to the daemon.
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Command, Line, State, Update } from '../src/console/protocol.ts';

const MOST_LINES = 1000;

export type Toast = Update['toasts'][number] & { readonly id: number };

export interface Model {
  readonly link: 'connecting' | 'live' | 'gone';
  readonly state: State | null;
  readonly timeline: readonly Line[];
  readonly log: readonly Line[];
  readonly toasts: readonly Toast[];
  /** Why the last command failed. */
  readonly error: string | null;
}

let model: Model = { link: 'connecting', state: null, timeline: [], log: [], toasts: [], error: null };
let onChange: (model: Model) => void = () => {};
let socket: WebSocket | null = null;
let lastId = 0;
const unanswered = new Map<number, () => void>();

/** For the root component alone. */
export function useModel(): Model {
  const [current, setCurrent] = useState(model);
  useLayoutEffect(() => {
    onChange = setCurrent;
  }, []);
  return current;
}

export function connect(): void {
  change({ link: 'connecting' });
  socket = new WebSocket(`ws://${location.host}/${location.search}`);
  socket.onopen = () => change({ link: 'live', timeline: [], log: [] });
  socket.onmessage = ({ data }) => apply(JSON.parse(data));
  socket.onclose = () => {
    change({ link: 'gone' });
    for (const id of unanswered.keys()) settle(id);
  };
}

/** Resolves when the model shows what the command did, or why it failed. Commands reach the daemon in order. */
export function send(command: Command): Promise<void> {
  if (model.link !== 'live') return Promise.resolve();
  const id = ++lastId;
  dismissError();
  socket?.send(JSON.stringify({ id, command }));
  return new Promise((resolve) => unanswered.set(id, resolve));
}

export function dismissError(): void {
  if (model.error !== null) change({ error: null });
}

function apply({ state, timeline, log, toasts, results }: Update): void {
  change({
    state: state ?? model.state,
    timeline: append(model.timeline, timeline),
    log: append(model.log, log),
    error: results.findLast(({ error }) => error !== null)?.error ?? model.error,
  });
  for (const toast of toasts) setTimeout(() => showToast({ ...toast, id: ++lastId }), toast.delayMs);
  for (const { id } of results) settle(id);
}

function showToast(toast: Toast): void {
  change({ toasts: [...model.toasts, toast] });
  setTimeout(() => change({ toasts: model.toasts.filter((other) => other !== toast) }), toast.durationMs);
}

function append(lines: readonly Line[], more: readonly Line[]): readonly Line[] {
  return more.length === 0 ? lines : [...lines, ...more].slice(-MOST_LINES);
}

function settle(id: number): void {
  unanswered.get(id)?.();
  unanswered.delete(id);
}

function change(changes: Partial<Model>): void {
  model = { ...model, ...changes };
  onChange(model);
}
