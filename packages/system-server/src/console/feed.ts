import { basename } from 'node:path';
import { MiB } from '@nodebinder/client-sdk/internal';
import type { LogRecord } from '../logging/index.ts';
import { Journal } from '../logging/journal.ts';
import type { SystemEvent } from '../server/events.ts';
import type { SystemServer } from '../server/system-server.ts';
import type { ToastInfo } from '../toasts/toast-service.ts';
import type { Line, State } from './protocol.ts';
import { tell } from './timeline.ts';

const MOST_LINES = 1000;
const LONGEST_LINE = 4000;
const MOST_TOASTS = 20;

/** What there is to show. It is of a fixed size, and each tab keeps only its place in it. */
export class Feed {
  readonly timeline = new Journal<Line>(MOST_LINES, MiB);
  readonly log = new Journal<Line>(MOST_LINES, MiB);
  readonly toasts = new Journal<ToastInfo>(MOST_TOASTS, Infinity);
  readonly #server: SystemServer;
  readonly #processNames = new Map<number, string>();

  constructor(server: SystemServer) {
    this.#server = server;
    for (const record of server.recentLog().slice(-MOST_LINES)) this.#addRecord(record);
  }

  add(event: SystemEvent): void {
    if (event.type === 'log') this.#addRecord(event.record);
    if (event.type === 'toast') this.toasts.add(event, 0);
    if (event.type === 'process-started') this.#processNames.set(event.process.pid, event.process.name);
    // The end of its bindings is announced after its death.
    if (event.type === 'process-died') setImmediate(() => this.#processNames.delete(event.process.pid));
    const telling = tell(event, this.#processNames);
    if (telling === null) return;
    const [tag, level, source, text] = telling;
    addLine(this.timeline, { time: event.time, level, tag, source, text });
  }

  async takeState(): Promise<State> {
    const server = this.#server;
    const { apps, processes, services, activities, notifications } = await server.dump();
    const launchable = new Set(server.activities.launchable().map(({ packageName }) => packageName));
    return {
      apps: apps.map(({ packageName, label, dir }) => ({
        packageName,
        label: label ?? labelOfFolder(dir),
        isLaunchable: launchable.has(packageName),
      })),
      processes,
      services,
      activities,
      notifications,
      screen: server.screen.read(),
    };
  }

  #addRecord({ time, level, tag, process, msg }: LogRecord): void {
    addLine(this.log, { time, level, tag, source: process, text: msg });
  }
}

/** The folder "android-services" gives "Android Services". */
function labelOfFolder(dir: string): string {
  return basename(dir)
    .replace(/[-_]+/g, ' ')
    .replace(/(?<=^| )\p{Ll}/gu, (letter) => letter.toUpperCase());
}

function addLine(journal: Journal<Line>, line: Omit<Line, 'id'>): void {
  // The journal counts the whole text, since a slice of it keeps it all in memory.
  const text = line.text.length > LONGEST_LINE ? `${line.text.slice(0, LONGEST_LINE)}…` : line.text;
  journal.add({ ...line, id: journal.end, text }, line.text.length + line.tag.length);
}
