// What the daemon runs in a process that it keeps ready: the app host, after a rehearsal. Code that runs for the first
// time is most of what a launch costs, so the rehearsal goes through the same steps, as an outsider with no app.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Binder } from '../binder/binder.ts';
import { Intent } from '../content/intent.ts';
import { Handler } from '../messaging/handler.ts';
import { Parcel } from '../parcel/parcel.ts';
import { SYSTEM_SOCKET_NAME } from '../system/session-protocol.ts';
import { SystemClient } from '../system/system-client.ts';
import { SDK_URL, shareSdkWith } from './one-sdk.ts';

async function rehearseLoading(): Promise<void> {
  const sdk = fileURLToPath(SDK_URL);
  shareSdkWith({ entry: sdk, source: sdk });
  await import(SDK_URL);
}

async function rehearseCallback(): Promise<void> {
  const parcel = new Parcel();
  parcel.writeValue(new Intent().setClassName('android', '.Rehearsal'));
  parcel.readValue();
  await new Promise((resolve) => new Handler().post(async () => resolve(null)));
}

/** Both parties are closed afterwards, so the process is left with no identity. */
async function rehearseCall(): Promise<void> {
  const path = join(process.env.NODEBINDER_DIR as string, SYSTEM_SOCKET_NAME);
  const owner = await SystemClient.join(path);
  try {
    const caller = await SystemClient.join(path);
    const address = owner.endpoint.exports.add(new Binder('rehearsal'));
    const proxy = caller.endpoint.peer(owner.identity.party).imports.acquire(address, () => {});
    await proxy.getInterfaceDescriptor().finally(() => caller.close());
  } finally {
    await owner.close();
  }
}

// The host does not depend on the rehearsal, and will itself notice a daemon that has gone.
await rehearseCall().catch(() => {});
await rehearseCallback();
await rehearseLoading();
await import('./main.ts');
