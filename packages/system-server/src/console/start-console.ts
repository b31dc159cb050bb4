import { IllegalArgumentException } from '@nodebinder/client-sdk';
import { describe } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { checkArgument } from '../server/options.ts';
import { SystemServer } from '../server/system-server.ts';

export interface ConsoleOptions {
  /** Default: a free one. */
  readonly port?: number | undefined;
}

export interface WebConsole {
  /** Holds the token: whoever has it can drive the system. */
  readonly url: string;
  /** Closing the server does this too. Safe to repeat. */
  close(): Promise<void>;
}

const optionsSchema = z.strictObject({ port: z.int().min(0).max(65_535).default(0) });

/** Serves a page that shows and drives the system, on the loopback interface. */
export async function startConsole(server: SystemServer, options: ConsoleOptions = {}): Promise<WebConsole> {
  if (!(server instanceof SystemServer)) {
    throw new IllegalArgumentException(`startConsole takes what startSystemServer gives, not ${describe(server)}.`);
  }
  const { port } = checkArgument('startConsole', optionsSchema, options);
  // Loaded here so that a daemon without a console does not pay for it.
  const { ConsoleServer } = await import('./console-server.ts');
  return ConsoleServer.open(server, port);
}
