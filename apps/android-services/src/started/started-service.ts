import { type Intent, Service, Toast } from 'nodebinder';

export const EXTRA_MESSAGE = 'message';
export const MESSAGE_STOP = 'stop';

export const GREETINGS = new Map([
  ['Morning', 'Good morning!'],
  ['Afternoon', 'Good afternoon!'],
  ['Evening', 'Good evening!'],
]);

/** Runs from its first start until it is told to stop, whatever becomes of those who started it. */
export class StartedService extends Service {
  override async onStartCommand(intent: Intent | null, _flags: number, startId: number): Promise<number> {
    const message = intent?.getStringExtra(EXTRA_MESSAGE) ?? '';
    // Given the id, the service goes on if a newer start is already on its way.
    if (message === MESSAGE_STOP) await this.stopSelf(startId);
    else await Toast.makeText(this, GREETINGS.get(message) ?? 'Hello!', Toast.LENGTH_SHORT).show();
    return Service.START_NOT_STICKY;
  }
}
