import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { METHODS, startServer } from './common.js';

const proto = fileURLToPath(new URL('./echo.proto', import.meta.url));
const { Echo } = grpc.loadPackageDefinition(loadSync(proto, { defaults: true }));

const TUNING = {
  'grpc.enable_channelz': 0,
  'grpc.enable_retries': 0,
  'grpc-node.flow_control_window': 4 * 1024 * 1024,
};

export function serve(path) {
  const server = new grpc.Server(TUNING);
  server.addService(Echo.service, {
    add: ({ request }, reply) => reply(null, { value: METHODS.add(request.a, request.b) }),
    echoOrder: ({ request }, reply) => reply(null, METHODS.echoOrder(request)),
    echoBytes: ({ request }, reply) => reply(null, { value: METHODS.echoBytes(request.value) }),
  });
  return promisify(server.bindAsync.bind(server))(`unix://${path}`, grpc.ServerCredentials.createInsecure());
}

export async function connect(dir) {
  const { path } = await startServer(import.meta.url, dir);
  const client = new Echo(`unix://${path}`, grpc.credentials.createInsecure(), TUNING);
  const [add, echoOrder, echoBytes] = ['add', 'echoOrder', 'echoBytes'].map((name) =>
    promisify(client[name].bind(client)),
  );
  return {
    add: async (a, b) => (await add({ a, b })).value,
    echoOrder,
    echoBytes: async (value) => (await echoBytes({ value })).value,
  };
}
