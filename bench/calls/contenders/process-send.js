// Node's own channel, with an id on each call.
import { METHODS, startServer } from './common.js';

export function serve() {
  let total = 0;
  const takeTotal = () => {
    const taken = total;
    total = 0;
    return taken;
  };
  const methods = { ...METHODS, takeTotal };
  process.on('message', (message) => {
    if (message.id === undefined) total += message.arg1;
    else process.send({ id: message.id, result: methods[message.method](...message.args) });
  });
}

export async function connect(dir, serialization) {
  const { child } = await startServer(import.meta.url, dir, { serialization });
  const pending = new Map();
  let lastId = 0;
  child.on('message', ({ id, result }) => {
    pending.get(id)(result);
    pending.delete(id);
  });
  const call = (method, ...args) =>
    new Promise((resolve) => {
      pending.set(++lastId, resolve);
      child.send({ id: lastId, method, args });
    });
  return {
    add: (a, b) => call('add', a, b),
    echoOrder: (order) => call('echoOrder', order),
    echoBytes: (bytes) => call('echoBytes', bytes),
    takeTotal: () => call('takeTotal'),
    sendBurst: (count) =>
      new Promise((resolve) => {
        for (let left = count; left > 0; left--) child.send({ what: 2, arg1: 1 }, left === 1 ? resolve : undefined);
      }),
  };
}
