import { createBirpc } from 'birpc';
import { dial, listen, METHODS, packedMessages, startServer } from './common.js';

const NO_TIMERS = { timeout: -1 };

export function serve(path) {
  return listen(path, (socket) => createBirpc(METHODS, { ...packedMessages(socket), ...NO_TIMERS }));
}

export async function connect(dir) {
  const { path } = await startServer(import.meta.url, dir);
  const { add, echoOrder, echoBytes } = createBirpc({}, { ...packedMessages(await dial(path)), ...NO_TIMERS });
  return { add, echoOrder, echoBytes };
}
