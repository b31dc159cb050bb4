import { setTimeout as sleep } from 'node:timers/promises';
import { deferred } from '@nodebinder/client-sdk/internal';
import type { WebSocket } from 'ws';
import type { Journal } from '../logging/journal.ts';
import type { SystemServer } from '../server/system-server.ts';
import { parseRequest, runCommand } from './commands.ts';
import type { Feed } from './feed.ts';
import type { Result, Update } from './protocol.ts';

/** What happens within this time goes into one update. */
const PACE_MS = 40;
/** Memory and countdowns change with no event. */
const REFRESH_MS = 1000;
const MOST_UNANSWERED = 256;

/**
 * One open page. The next update is made only when the socket has taken the last, so a page that reads slowly misses
 * lines, and costs no more memory than one update.
 */
export class Tab {
  readonly #socket: WebSocket;
  readonly #server: SystemServer;
  readonly #feed: Feed;
  readonly #places = new Map<Journal<unknown>, number>();
  readonly #results: Result[] = [];
  #unanswered = 0;
  #woken = deferred<void>();
  #lastState = '';

  constructor(socket: WebSocket, server: SystemServer, feed: Feed) {
    this.#socket = socket;
    this.#server = server;
    this.#feed = feed;
    this.#places.set(feed.toasts, feed.toasts.end);
    socket.on('message', (data) => this.#receive(String(data)));
    socket.on('error', () => socket.terminate());
    socket.on('close', () => this.wake());
  }

  wake(): void {
    this.#woken.resolve();
  }

  /** Resolves when the page has gone. */
  async serve(): Promise<void> {
    const refresh = setInterval(() => this.wake(), REFRESH_MS);
    try {
      while (this.#socket.readyState === this.#socket.OPEN) {
        this.#woken = deferred();
        await this.#sendUpdate();
        await Promise.all([this.#woken.promise, sleep(PACE_MS)]);
      }
    } finally {
      clearInterval(refresh);
      this.#socket.terminate();
    }
  }

  #receive(text: string): void {
    const request = parseRequest(text);
    if (request === null || ++this.#unanswered > MOST_UNANSWERED) {
      this.#socket.terminate();
      return;
    }
    const answer = (error: string | null): void => {
      this.#results.push({ id: request.id, error });
      this.wake();
    };
    runCommand(this.#server, request.command).then(
      () => answer(null),
      (error: Error) => answer(error.message),
    );
  }

  async #sendUpdate(): Promise<void> {
    const feed = this.#feed;
    const results = this.#results.splice(0);
    const state = await feed.takeState();
    const news = {
      timeline: this.#readOn(feed.timeline),
      log: this.#readOn(feed.log),
      toasts: this.#readOn(feed.toasts),
      results,
    };
    const summary = JSON.stringify(state);
    const isSame = summary === this.#lastState;
    this.#lastState = summary;
    if (isSame && Object.values(news).every(({ length }) => length === 0)) return;

    const update: Update = isSame ? news : { state, ...news };
    await new Promise((resolve) => this.#socket.send(JSON.stringify(update), resolve));
    this.#unanswered -= results.length;
  }

  #readOn<T>(journal: Journal<T>): T[] {
    const { entries, next } = journal.read(this.#places.get(journal) ?? 0);
    this.#places.set(journal, next);
    return entries;
  }
}
