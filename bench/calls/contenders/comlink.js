import { expose, wrap } from 'comlink';
import { METHODS, startServer } from './common.js';

function endpointOf(channel) {
  const listeners = new Set();
  channel.on('message', (data) => {
    for (const listener of listeners) listener({ data });
  });
  return {
    postMessage: (message) => channel.send(message),
    addEventListener: (_type, listener) => listeners.add(listener),
    removeEventListener: (_type, listener) => listeners.delete(listener),
  };
}

export function serve() {
  expose(METHODS, endpointOf(process));
}

export async function connect(dir) {
  const { child } = await startServer(import.meta.url, dir, { serialization: 'advanced' });
  const { add, echoOrder, echoBytes } = wrap(endpointOf(child));
  return { add, echoOrder, echoBytes };
}
