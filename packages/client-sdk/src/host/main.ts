// What the daemon runs in every app process. Descriptor 3 is the link to the daemon.
import { runReceiver } from '../broadcasts/receiver-host.ts';
import { IAppManager, IAppThread } from '../system/app-protocol.ts';
import { SystemClient } from '../system/system-client.ts';
import { unawaited } from '../system/system-interface.ts';
import { ActivityHost } from './activity-host.ts';
import { AppModule } from './app-module.ts';
import { Crashes } from './crashes.ts';
import { sendLogToDaemon } from './daemon-log.ts';
import { ServiceHost } from './service-host.ts';

const DAEMON_CHANNEL = 3;

/** Writes to a pipe are otherwise queued without limit, and lost at exit. */
function makeOutputBlocking(): void {
  for (const stream of [process.stdout, process.stderr]) {
    (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
  }
}

async function runApp(system: SystemClient): Promise<void> {
  system.daemon.whenClosed.then(() => process.exit(1));
  sendLogToDaemon(system.session);
  const manager = system.service(IAppManager);
  const crashes = new Crashes(manager);
  try {
    const info = await manager.getAppInfo();
    // A spare process was started before anyone knew which app it would run.
    process.chdir(info.dir);
    const module = await AppModule.load(info);
    const app = { system, manager, module, crashes };
    const services = new ServiceHost(app);
    const activities = new ActivityHost(app);
    const thread = IAppThread.stub({
      runServiceCallback: (callback, intent) => services.enqueue(callback, intent),
      createActivity: (id, component, intent) => activities.create(id, component, intent),
      runActivityCallback: (callback, argument) => activities.enqueue(callback, argument),
      runReceiver: (...args) => runReceiver(app, ...args),
      exit: () => process.exit(0),
      dumpService: (component, args) => services.dump(component, args),
    });
    unawaited(manager.ready(thread));
  } catch (error) {
    crashes.crash(error);
  }
}

makeOutputBlocking();
SystemClient.join(DAEMON_CHANNEL).then(runApp, () => process.exit(1));
