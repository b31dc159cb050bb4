import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type ClientContext, connect } from '@nodebinder/client-sdk';
import {
  contextFor,
  joinSystem,
  type Remote,
  SYSTEM_SOCKET_NAME,
  type SystemClient,
} from '@nodebinder/client-sdk/internal';
import { ADMIN_TICKET, type Admin, IAdmin } from './admin-protocol.ts';

/** A daemon that is suspended takes the connection and says nothing. */
export const JOIN_MS = 10_000;
const POLL_MS = 10;

/** A command's link to the daemon. */
export class AdminClient {
  readonly admin: Remote<Admin>;
  readonly dir: string;
  readonly #system: SystemClient;
  readonly #contexts: ClientContext[] = [];

  private constructor(dir: string, system: SystemClient) {
    this.dir = dir;
    this.#system = system;
    this.admin = system.service(IAdmin);
  }

  static async open(dir: string): Promise<AdminClient> {
    return new AdminClient(dir, await joinSystem(dir, { timeout: JOIN_MS }, ADMIN_TICKET));
  }

  get isDaemonGone(): boolean {
    return this.#system.daemon.closed;
  }

  /** A party of its own, with no more rights than that app has, or than an outsider. It closes with this client. */
  async contextAs(packageName: string | undefined): Promise<ClientContext> {
    const context =
      packageName === undefined
        ? await connect({ dir: this.dir })
        : contextFor(await joinSystem(this.dir, {}, await this.admin.invite(packageName)));
    this.#contexts.push(context);
    return context;
  }

  /** Resolves when another daemon could take the directory. The links end a little before that. */
  async shutDown(): Promise<void> {
    const socket = await stat(join(this.dir, SYSTEM_SOCKET_NAME));
    await this.admin.shutdown().catch((error: unknown) => {
      if (!this.isDaemonGone) throw error;
    });
    await this.#system.whenClosed;
    while (await isStillServed(join(this.dir, SYSTEM_SOCKET_NAME), socket.ctimeMs)) await setTimeout(POLL_MS);
  }

  async close(): Promise<void> {
    await Promise.all(this.#contexts.map((context) => context.close()));
    await this.#system.close();
  }
}

/** A socket made at another time is a successor's. */
async function isStillServed(path: string, madeAt: number): Promise<boolean> {
  // A daemon that closes its socket with us in the backlog resets a connection that has already succeeded.
  const socket = createConnection(path).on('error', () => {});
  try {
    await once(socket, 'connect');
    return (await stat(path)).ctimeMs === madeAt;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
