import { RpcSession, RpcTarget } from 'capnweb';
import { dial, listen, METHODS, packedMessages, startServer } from './common.js';

class Api extends RpcTarget {}
Object.assign(Api.prototype, METHODS);

/** With an encoding of our own, bytes need not become base64. */
function transportOver(socket) {
  const { post, on } = packedMessages(socket);
  const received = [];
  let waiting = null;
  on((message) => {
    if (waiting === null) received.push(message);
    else waiting(message);
    waiting = null;
  });
  return {
    encodingLevel: 'jsonCompatibleWithBytes',
    send: post,
    receive: () =>
      new Promise((resolve) => {
        if (received.length > 0) resolve(received.shift());
        else waiting = resolve;
      }),
  };
}

export function serve(path) {
  return listen(path, (socket) => new RpcSession(transportOver(socket), new Api()));
}

export async function connect(dir) {
  const { path } = await startServer(import.meta.url, dir);
  const api = new RpcSession(transportOver(await dial(path))).getRemoteMain();
  return {
    add: (a, b) => api.add(a, b),
    echoOrder: (order) => api.echoOrder(order),
    echoBytes: (bytes) => api.echoBytes(bytes),
  };
}
