import { IToastManager, LONGEST_TOAST } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import type { Party } from '../parties/party.ts';
import { checkedInterface, type Offer } from '../parties/requests.ts';
import type { Core, SystemService } from '../server/core.ts';

const DURATIONS_MS = [2000, 3500] as const;

const offerToastManager = checkedInterface(IToastManager, {
  show: z.tuple([z.string().max(LONGEST_TOAST), z.literal([0, 1])]),
});

export class ToastService implements SystemService {
  readonly #core: Core;

  constructor(core: Core) {
    this.#core = core;
  }

  offersFor(party: Party): Offer[] {
    const offer = offerToastManager({
      show: (text, length) =>
        this.#core.announce('toast', { client: party.info, text, durationMs: DURATIONS_MS[length] }),
    });
    return [offer];
  }
}
