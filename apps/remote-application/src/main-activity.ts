import { Activity, Context, Handler, Intent, Log, Message, Messenger, type ServiceConnection } from 'nodebinder';
import { ACTION_GREET, MSG_GREET, PACKAGE } from './android-services.ts';
import { IPrimeCounter } from './generated/com/example/androidservices/IPrimeCounter.ts';
import { IProgressListener } from './generated/com/example/androidservices/IProgressListener.ts';

const TAG = 'MainActivity';

class ProgressLogger extends IProgressListener.Stub {
  onProgress(percent: number): void {
    Log.i(TAG, `onProgress(${percent})`);
  }
}

export class MainActivity extends Activity {
  readonly #replies = new Messenger(new Handler(({ obj }) => Log.i(TAG, `reply: ${obj}`)));

  readonly #connection: ServiceConnection = {
    onServiceConnected: (_name, binder) => {
      Log.i(TAG, 'onServiceConnected');
      return this.#greet(new Messenger(binder));
    },
    onServiceDisconnected: () => Log.i(TAG, 'onServiceDisconnected'),
  };

  override async onCreate(): Promise<void> {
    await this.#tryToBind('by action alone', new Intent(ACTION_GREET));
    await this.#tryToBind('to a private service', new Intent().setClassName(PACKAGE, '.LocalBoundService'));
    await this.#countPrimes();
    await this.#tryToBind('by action and package', new Intent(ACTION_GREET).setPackage(PACKAGE));
  }

  override async onDestroy(): Promise<void> {
    await this.unbindService(this.#connection);
  }

  async #tryToBind(how: string, intent: Intent): Promise<void> {
    const outcome = await this.bindService(intent, this.#connection, Context.BIND_AUTO_CREATE).catch(
      (error: Error) => error.name,
    );
    Log.i(TAG, `bind ${how}: ${outcome}`);
  }

  async #greet(service: Messenger): Promise<void> {
    const message = Message.obtain(null, MSG_GREET, 'Remote Application');
    message.replyTo = this.#replies;
    await service.send(message).catch((error) => Log.w(TAG, 'The service died before it was greeted', error));
  }

  async #countPrimes(): Promise<void> {
    await using binding = await this.bind(new Intent().setClassName(PACKAGE, '.PrimeService'), IPrimeCounter);
    const { count, largest } = await binding.service.countPrimes(100_000, new ProgressLogger(), { timeout: 10_000 });
    Log.i(TAG, `${count} primes below 100000; the largest is ${largest}`);
  }
}
