// What runs on every worker thread. Here `process.exit` ends the thread alone, and its creator learns why.
import { writeFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { workerData } from 'node:worker_threads';
import { Context, createContext } from '../components/context.ts';
import { Scope } from '../components/scope.ts';
import { Service } from '../components/service.ts';
import { AppModule } from '../host/app-module.ts';
import { Crashes } from '../host/crashes.ts';
import { sendLogToDaemon } from '../host/daemon-log.ts';
import { Looper } from '../messaging/looper.ts';
import { IAppManager } from '../system/app-protocol.ts';
import { SystemClient } from '../system/system-client.ts';
import { unawaited } from '../system/system-interface.ts';
import { IThreadControl, IThreadCreator, IThreadManager } from '../system/thread-protocol.ts';
import { throwUncaught } from '../util/thenable.ts';
import { setThreadContext } from './handler-thread.ts';
import { exitedWithoutQuit, SharedState, type ThreadData } from './shared-state.ts';
import { ThreadModule } from './thread-module.ts';

/** Node passes a worker's output through the main thread, where it queues without limit and is lost in a crash. */
function writeOutputDirectly(): void {
  for (const [name, fd] of Object.entries({ stdout: 1, stderr: 2 })) {
    const value = new Writable({
      write(chunk: Buffer, _encoding, done) {
        writeFileSync(fd, chunk);
        done();
      },
    });
    Object.defineProperty(process, name, { value });
  }
}

function prepareLooper(scope: Scope, state: SharedState): Looper {
  const exit = (): void => {
    state.phase = 'ended';
    process.exit(0);
  };
  const looper = Looper.prepareWorker(() => {
    scope.end();
    unawaited(scope.system.service(IThreadManager).setRunning(null));
    // A call that made the thread quit still gets its reply.
    setImmediate(() => scope.system.close().then(exit, exit));
  });
  // A turn of the looper reads no socket, so the request to quit would wait behind all that is due.
  looper.getQueue().beforeMessage = () => state.mustQuit && looper.quit();
  scope.system.whenClosed.then(() => looper.quit());
  return looper;
}

/** The thread reports for itself: its creator may crash first, of a call that has found the thread dead. */
function reportCrashes(system: SystemClient, state: SharedState, name: string): void {
  const crashes = new Crashes(system.service(IAppManager));
  process.on('exit', (code) => state.phase === 'running' && crashes.report(exitedWithoutQuit(name, code)));
}

async function runThread(data: ThreadData): Promise<void> {
  const { socketPath, ticket, module: files, inApp, name, owner, shared } = data;
  const system = await SystemClient.join(socketPath, ticket);
  const state = new SharedState(shared);
  const scope = new Scope(system, owner ?? undefined);
  const looper = prepareLooper(scope, state);
  setThreadContext(createContext(owner?.isService ? Service : Context, scope));
  if (inApp) {
    writeOutputDirectly();
    sendLogToDaemon(system.session);
  }

  const creator = await system.service(IThreadManager).takeCreator();
  const orphaned = { binderDied: () => looper.quitSafely() };
  creator.linkToDeath(orphaned);
  // Also holds the proxy, without which the link would be collected.
  scope.own(() => creator.unlinkToDeath(orphaned));
  const module = new ThreadModule(await AppModule.load(files), files.source, scope);
  if (looper.isQuitting) return;

  state.phase = 'running';
  if (inApp) reportCrashes(system, state, name);
  const control = IThreadControl.stub({
    getBinder: (name, handlerOnly) => module.getBinder(name, handlerOnly),
    handleIntent: (intent) => module.handleIntent(intent),
    quit: (safely) => (safely ? looper.quitSafely() : looper.quit()),
  });
  unawaited(system.service(IThreadManager).setRunning(control));
  unawaited(IThreadCreator.asInterface(creator).ready(control));
}

runThread(workerData).catch(throwUncaught);
