import { createMessageConnection, SocketMessageReader, SocketMessageWriter } from 'vscode-jsonrpc/node';
import { dial, listen, METHODS, startServer } from './common.js';

function connectionOver(socket) {
  const connection = createMessageConnection(new SocketMessageReader(socket), new SocketMessageWriter(socket));
  connection.listen();
  return connection;
}

export function serve(path) {
  return listen(path, (socket) => {
    const connection = connectionOver(socket);
    connection.onRequest('add', METHODS.add);
    connection.onRequest('echoOrder', METHODS.echoOrder);
    connection.onRequest('echoBytes', (text) => METHODS.echoBytes(Buffer.from(text, 'base64')).toString('base64'));
  });
}

export async function connect(dir) {
  const { path } = await startServer(import.meta.url, dir);
  const connection = connectionOver(await dial(path));
  return {
    add: (a, b) => connection.sendRequest('add', a, b),
    echoOrder: (order) => connection.sendRequest('echoOrder', order),
    echoBytes: async (bytes) =>
      Buffer.from(await connection.sendRequest('echoBytes', bytes.toString('base64')), 'base64'),
  };
}
