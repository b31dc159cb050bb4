// The floor: eight bytes out and four back, with no framing, read the cheapest way that Node has.
import { Socket } from 'node:net';
import { join } from 'node:path';
import { dial, listen, startServer } from './common.js';

const SOCKET_FD = 4;

export function serve() {
  const reply = Buffer.alloc(4);
  const callback = (_count, request) => {
    reply.writeInt32LE(request.readInt32LE(0) + request.readInt32LE(4));
    socket.write(reply);
  };
  const socket = new Socket({ fd: SOCKET_FD, onread: { buffer: Buffer.alloc(8), callback } });
}

export async function connect(dir) {
  let answer;
  const callback = (_count, reply) => answer(reply.readInt32LE(0));
  // Node offers `onread` only to the side that dials, and to one that inherits its socket.
  const socket = await pairWith(dir, { onread: { buffer: Buffer.alloc(4), callback } });
  const request = Buffer.alloc(8);
  return {
    add: (a, b) =>
      new Promise((resolve) => {
        answer = resolve;
        request.writeInt32LE(a, 0);
        request.writeInt32LE(b, 4);
        socket.write(request);
      }),
  };
}

async function pairWith(dir, options) {
  const path = join(dir, `pair-${process.pid}.sock`);
  let accept;
  const accepted = new Promise((resolve) => {
    accept = resolve;
  });
  await listen(path, accept, { pauseOnConnect: true });
  const socket = await dial(path, options);
  await startServer(import.meta.url, dir, { stdio: ['ignore', 'inherit', 'inherit', 'ipc', await accepted] });
  return socket;
}
