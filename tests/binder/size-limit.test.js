// In a file of its own: the limit that an error names depends on which systems this process belongs to.
import { expect, test } from 'vitest';
import { intentFor, rpc, startSystem } from '../support/system.js';
import { bindProbe, probeApp } from './probes.js';

const MiB = 1024 * 1024;

test('I15: the error names the configured limit, however large the value and whatever systems came before', async () => {
  await (await startSystem({ maxTransactionBytes: 20 * MiB })).close();
  const system = await startSystem({ apps: [probeApp('a')], maxTransactionBytes: MiB });
  const context = await system.connect();
  const a = rpc((await bindProbe(context, 'a')).binder);
  const limit = `the limit is ${MiB}.`;
  for (const size of [2 * MiB, 21 * MiB]) {
    const intent = intentFor('test.a', 'ProbeService').putExtra('bytes', new Uint8Array(size));
    await expect(a.echo(new Uint8Array(size))).rejects.toThrow(limit);
    await expect(a.bytes(size)).rejects.toThrow(limit);
    await expect(context.startService(intent)).rejects.toThrow(limit);
  }

  await startSystem({ maxTransactionBytes: 2 * MiB });
  await expect(a.echo(new Uint8Array(21 * MiB))).rejects.toThrow(`the limit is at most ${2 * MiB}.`);
});
