// Turns the state into boxes and the arrows between them.
import type { State } from '../../src/console/protocol.ts';
import { shortProcessName } from '../names.ts';

type Service = State['services'][number];

/** A process, one that services are waiting for, or a client that is no app process. */
export interface Box {
  /** The same across restarts, so that a box keeps its place. */
  readonly key: string;
  readonly name: string;
  readonly title: string;
  readonly process: State['processes'][number] | null;
  readonly services: Service[];
  readonly activities: State['activities'];
}

export interface Binding {
  readonly from: Box;
  readonly to: Box;
  readonly service: Service;
}

export interface Graph {
  readonly boxes: Box[];
  readonly bindings: Binding[];
}

export function graphOf({ processes, services, activities }: State): Graph {
  const boxes = new Map<string, Box>();
  const byPid = new Map<number | null, Box>();

  function boxFor(key: string, name: string, title: string, process: Box['process'] = null): Box {
    const own = activities.filter(({ pid }) => pid === process?.pid);
    const box = boxes.get(key) ?? { key, name, title, process, services: [], activities: own };
    boxes.set(key, box);
    return box;
  }

  for (const process of processes) {
    const { name, packageName, pid } = process;
    // A process that is on its way out may still be there when its successor starts.
    const key = `app ${packageName} ${name}`;
    byPid.set(pid, boxFor(boxes.has(key) ? `${key} ${pid}` : key, name, shortProcessName(name), process));
  }

  const bindings = services.flatMap((service) => {
    const { pid, packageName, processName } = service;
    const to =
      byPid.get(pid) ?? boxFor(`app ${packageName} ${processName}`, processName, shortProcessName(processName));
    to.services.push(service);
    const clients = service.clients.map(({ pid, packageName }) => {
      const name = `pid ${pid}${packageName === null ? '' : `, as ${packageName}`}`;
      return byPid.get(pid) ?? boxFor(`outside ${name}`, name, 'Outside program');
    });
    return [...new Set(clients)].map((from) => ({ from, to, service }));
  });

  const inOrder = [...boxes.values()].sort((a, b) => a.key.localeCompare(b.key, 'en', { numeric: true }));
  return { boxes: inOrder, bindings };
}

/** The boxes that mention `word`, with their bindings and the boxes at the other ends. */
export function narrow({ boxes, bindings }: Graph, word: string): Graph {
  const matches = ({ name, process, services }: Box): boolean =>
    [name, process?.pid, ...services.map(({ component }) => component)]
      .join(' ')
      .toLowerCase()
      .includes(word.trim().toLowerCase());
  const kept = bindings.filter(({ from, to }) => matches(from) || matches(to));
  const ends = new Set(kept.flatMap(({ from, to }) => [from, to]));
  return { boxes: boxes.filter((box) => ends.has(box) || matches(box)), bindings: kept };
}
