import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { basename, join } from 'node:path';
import { Packr, UnpackrStream } from 'msgpackr';
import { Child } from '../../support/children.js';

export const METHODS = {
  add: (a, b) => a + b,
  echoOrder: (order) => order,
  echoBytes: (bytes) => bytes,
};

/** Forks the process that runs `serve` of the module at `moduleUrl`. */
export async function startServer(moduleUrl, dir, options) {
  const module = basename(moduleUrl, '.js');
  const path = join(dir, `${module}-${process.pid}.sock`);
  const child = new Child(new URL('../server.js', import.meta.url), [module, path], options);
  await child.answer();
  return { path, child: child.process };
}

export function listen(path, onSocket, options = {}) {
  const server = createServer(options, (socket) => onSocket(socket.on('error', () => process.exit())));
  return once(server.listen(path), 'listening');
}

export async function dial(path, options) {
  const socket = createConnection({ path, ...options });
  await once(socket, 'connect');
  return socket;
}

/** msgpackr at its fastest: record structures shared over the connection, and one write for each tick. */
export function packedMessages(socket) {
  const packr = new Packr({ sequential: true });
  const messages = socket.pipe(new UnpackrStream());
  return {
    post(message) {
      if (socket.writableCorked === 0) {
        socket.cork();
        process.nextTick(() => socket.uncork());
      }
      socket.write(packr.pack(message));
    },
    on: (listener) => messages.on('data', listener),
  };
}
