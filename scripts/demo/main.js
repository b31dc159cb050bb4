// Presses the buttons of the two demo apps and tells what happens. Every indented line is an event of the system.
import { startSystemServer } from 'nodebinder/server';
import { Narrator } from './narrator.js';

const apps = ['android-services', 'remote-application'].map((name) => new URL(`../../apps/${name}`, import.meta.url));
const server = await startSystemServer({ apps, log: { level: 'fatal' } });
const { activities, notifications, screen } = server;
const narrator = new Narrator(server);

/** Waits, as a person would, until the button can be pressed. */
async function press(label) {
  await narrator.until(`the button "${label}"`, () => screen.read()?.views.some((v) => v.label === label && v.enabled));
  await screen.press(label);
}

async function startAndBindLocally() {
  narrator.chapter('A started service greets, and stops itself when its screen is left');
  await activities.launch('com.example.androidservices');
  await press('Started Service');
  await screen.choose('Greeting', 'Evening');
  await press('Start the service');
  await narrator.expect(/Good evening/);
  await activities.back();
  await narrator.expect(/StartedService.onDestroy/);

  narrator.chapter('A local bound service is called as a plain object');
  await press('Local Bound Service');
  await screen.type('First number', '2');
  await screen.type('Second number', '3');
  await press('Add');
  await activities.back();
  await narrator.expect(/2 \+ 3 = 5/, /LocalBoundService.onDestroy/);
}

async function workInTheBackground() {
  narrator.chapter('An IntentService copies a file and shows its progress');
  await press('Notification');
  await press('Copy the file');
  await narrator.expect(/Copying/, /Copy finished/, /NotificationService.onDestroy/);

  narrator.chapter('A tap on the notification opens an activity, which schedules a job');
  await notifications.tap(notifications.list()[0].key);
  await press('Schedule its deletion');
  await narrator.expect(/The copy is deleted/, /CleanupJob.onDestroy/);
  await activities.back();

  narrator.chapter('A foreground service shows a notification for as long as it runs');
  await screen.choose('Foreground service', 'On');
  await narrator.expect(/Running in pid/, /ForegroundService.onStartCommand/);
  await screen.choose('Foreground service', 'Off');
  await narrator.expect(/notification removed/, /ForegroundService.onDestroy/);
}

async function bindAcrossApps() {
  narrator.chapter('Another app is refused twice, then binds by action and package');
  await activities.launch('com.example.remoteapplication');
  await press('Bind by action alone');
  await press('Bind to a private service');
  await press('Bind');
  await press('Send a message');
  await narrator.expect(/IllegalArgumentException/, /SecurityException/, /Hello, Remote Application/);

  narrator.chapter('It calls an AIDL service, which calls back');
  await press('Count primes through AIDL');
  await narrator.expect(/Counting/, /9592 primes/, /PrimeService.onDestroy/);

  const { services } = await server.dump();
  const { pid } = services.find(({ component }) => component.endsWith('.RemoteBoundService'));
  narrator.chapter(`kill -9 ${pid}: the client is told, and reconnected`);
  process.kill(pid, 'SIGKILL');
  await narrator.expect(/Disconnected/, /Connected/);
  await press('Send a message');
  await narrator.expect(/Hello, Remote Application/);

  narrator.chapter('The last client unbinds');
  await press('Unbind');
  await narrator.expect(/onUnbind/, /RemoteBoundService.onDestroy/);
}

try {
  console.log(`system_server is pid ${process.pid}.`);
  await startAndBindLocally();
  await workInTheBackground();
  await bindAcrossApps();
} catch (error) {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
} finally {
  narrator.stop();
  await server.close();
}
