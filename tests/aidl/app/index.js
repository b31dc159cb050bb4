import { Service } from 'nodebinder';
import { Echo, PreviousShop, Shop } from './stubs.js';

const STUBS = { Echo, PreviousShop, Shop };

/** Serves the stub that the intent's action names. */
export class AidlService extends Service {
  onBind(intent) {
    return new STUBS[intent.getAction()]();
  }
}
