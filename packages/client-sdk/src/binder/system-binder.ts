import { Binder } from './binder.ts';

/**
 * A binder of the daemon's protocol, whose one caller is known from the start. It is served without the calling
 * identity, since on Node 20 the first use of AsyncLocalStorage slows every promise of the process.
 */
export class SystemBinder extends Binder {}
