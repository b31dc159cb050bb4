import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { IllegalStateException } from '@nodebinder/client-sdk';
import { WebSocketServer } from 'ws';
import { shuttingDown } from '../server/core.ts';
import type { SystemEvent } from '../server/events.ts';
import type { SystemServer } from '../server/system-server.ts';
import { Feed } from './feed.ts';
import { Gate, LOOPBACK, splitTarget } from './gate.ts';
import { HEADERS, type PageFile, readPageFiles } from './page-files.ts';
import type { WebConsole } from './start-console.ts';
import { Tab } from './tab.ts';

const MOST_TABS = 16;
const MOST_CONNECTIONS = 128;
const LONGEST_COMMAND_BYTES = 16 * 1024;

/** Serves the page, and a WebSocket for each tab. It shows and does only what `SystemServer` can. */
export class ConsoleServer implements WebConsole {
  url = '';
  readonly #server: SystemServer;
  readonly #gate: Gate;
  readonly #files: ReadonlyMap<string, PageFile>;
  readonly #feed: Feed;
  readonly #tabs = new Set<Tab>();
  readonly #http = createServer((request, response) => this.#respond(request, response));
  // A browser sends no pings, and pongs would queue without limit for a client that does not read.
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: LONGEST_COMMAND_BYTES, autoPong: false });
  #closing: Promise<void> | null = null;

  static async open(server: SystemServer, port: number): Promise<ConsoleServer> {
    const gate = new Gate();
    const opened = new ConsoleServer(server, gate, await readPageFiles(gate.token));
    try {
      await opened.#listen(port);
      if (server.isClosing) throw shuttingDown();
    } catch (error) {
      await opened.close();
      throw error;
    }
    return opened;
  }

  private constructor(server: SystemServer, gate: Gate, files: ReadonlyMap<string, PageFile>) {
    this.#server = server;
    this.#gate = gate;
    this.#files = files;
    this.#feed = new Feed(server);
    this.#http.maxConnections = MOST_CONNECTIONS;
    this.#http.on('upgrade', (request, socket, head) => this.#upgrade(request, socket, head));
    server.on('event', this.#onEvent).on('close', this.#onServerClose);
  }

  close(): Promise<void> {
    this.#closing ??= new Promise((resolve) => {
      this.#server.off('event', this.#onEvent).off('close', this.#onServerClose);
      this.#http.close(() => resolve());
      this.#http.closeAllConnections();
      for (const socket of this.#sockets.clients) socket.terminate();
    });
    return this.#closing;
  }

  readonly #onServerClose = (): void => void this.close();

  readonly #onEvent = (event: SystemEvent): void => {
    this.#feed.add(event);
    for (const tab of this.#tabs) tab.wake();
  };

  async #listen(port: number): Promise<void> {
    await once(this.#http.listen(port, LOOPBACK), 'listening').catch((cause: NodeJS.ErrnoException) => {
      const message = `The console cannot listen on port ${port} (${cause.code}). Choose another, or leave it out.`;
      throw new IllegalStateException(message, { cause });
    });
    // A connection that could not be accepted is no reason to end the daemon.
    this.#http.on('error', () => {});
    this.url = `http://${LOOPBACK}:${(this.#http.address() as AddressInfo).port}/?token=${this.#gate.token}`;
  }

  #respond(request: IncomingMessage, response: ServerResponse): void {
    const send = (status: number, type: string, body: Buffer | string): void => {
      response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8`, connection: 'close' });
      response.end(body);
    };
    const refusal = this.#gate.check(request, false);
    const file = request.method === 'GET' ? this.#files.get(splitTarget(request).path) : undefined;
    if (refusal !== null) send(403, 'text/plain', `${refusal}\n`);
    else if (file === undefined) send(404, 'text/plain', 'The console has no such page.\n');
    else send(200, file.type, file.body);
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const refuse = (status: number): void => {
      socket.on('error', () => socket.destroy());
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`, () => socket.destroy());
    };
    if (this.#gate.check(request, true) !== null) refuse(403);
    else if (this.#sockets.clients.size >= MOST_TABS) refuse(503);
    else {
      this.#sockets.handleUpgrade(request, socket, head, (webSocket) => {
        const tab = new Tab(webSocket, this.#server, this.#feed);
        const forget = (): boolean => this.#tabs.delete(tab);
        this.#tabs.add(tab);
        // It fails when the daemon closes under it, and the page then says that it is gone.
        tab.serve().then(forget, forget);
      });
    }
  }
}
