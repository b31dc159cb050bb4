// Runs the two demo apps and tells what happens. Every indented line is an event of the running system.
import { Intent } from 'nodebinder';
import { startSystemServer } from 'nodebinder/server';
import { Narrator } from './narrator.js';

const SERVICES = 'com.example.androidservices';
const REMOTE = 'com.example.remoteapplication';

const apps = ['android-services', 'remote-application'].map((name) => new URL(`../../apps/${name}`, import.meta.url));
const server = await startSystemServer({ apps, log: { level: 'fatal' } });
const narrator = new Narrator(server);

async function tellStory() {
  const context = await server.connect({ as: SERVICES });
  const open = (intent) => () => context.startActivity(intent);
  const activity = (packageName, name) => new Intent().setClassName(packageName, name);
  const back = () => server.activities.back();
  console.log(`system_server is pid ${process.pid}.`);

  await narrator.step(
    'A started service greets, and stops itself when its activity is left',
    open(activity(SERVICES, '.StartedServiceActivity').putExtra('greeting', 'evening')),
    /Good evening/,
    /onStartCommand/,
  );
  await narrator.step(null, back, /StartedService.onDestroy/);

  await narrator.step(
    'A local bound service is called as a plain object',
    open(activity(SERVICES, '.LocalBoundServiceActivity').putExtra('a', 2).putExtra('b', 3)),
    /2 \+ 3 = 5/,
  );
  await narrator.step(null, back, /LocalBoundService.onDestroy/);

  await narrator.step(
    'Another app is refused twice, calls an AIDL service, and binds a Messenger',
    open(activity(REMOTE, '.MainActivity')),
    /action alone: IllegalArgumentException/,
    /private service: SecurityException/,
    /9592 primes/,
    /action and package: true/,
    /reply: Hello/,
  );

  const { services } = await server.dump();
  const { pid } = services.find(({ component }) => component.endsWith('.RemoteBoundService'));
  await narrator.step(
    `kill -9 ${pid}: the client is told, and reconnected`,
    () => process.kill(pid, 'SIGKILL'),
    /onServiceDisconnected/,
    /onServiceConnected/,
    /reply: Hello/,
  );

  await narrator.step('The last client unbinds', back, /onUnbind/, /RemoteBoundService.onDestroy/);
}

try {
  await tellStory();
} catch (error) {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
} finally {
  narrator.stop();
  await server.close();
}
