import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { type IBinder, IllegalArgumentException, IllegalStateException } from '@nodebinder/client-sdk';
import { BinderProxy, IThreadManager, type ThreadInvitation } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { InputError } from '../input/problems.ts';
import { compileModule } from '../packages/compile-module.ts';
import type { Origin, Party } from '../parties/party.ts';
import { binderSchema, checkedInterface, idSchema, type Offer } from '../parties/requests.ts';
import type { Core, SystemService } from '../server/core.ts';

const offerThreadManager = checkedInterface(IThreadManager, {
  invite: z.tuple([binderSchema, z.string().refine(isAbsolute).nullable(), z.string().startsWith('file:')]),
  takeCreator: z.tuple([]),
  setRunning: z.tuple([binderSchema.nullable()]),
  reportBacklog: z.tuple([idSchema, idSchema]),
});

/** Lets a party's worker threads join as parties of their own, with its identity. */
export class ThreadService implements SystemService {
  readonly #core: Core;
  /** By the origin on a thread's ticket, so that an unused ticket leaves nothing here. Null once taken. */
  readonly #creators = new WeakMap<Origin, IBinder | null>();

  constructor(core: Core) {
    this.#core = core;
  }

  offersFor(party: Party): Offer[] {
    const offer = offerThreadManager({
      invite: (creator, source, sdkUrl) => this.#invite(party, creator, source, sdkUrl),
      takeCreator: () => {
        const creator = this.#creators.get(party.origin);
        if (!creator) throw new IllegalStateException('This party is not a new thread.');
        this.#creators.set(party.origin, null);
        if (creator instanceof BinderProxy) creator.releaseOncePassedOn();
        return creator;
      },
      setRunning: (probe) => {
        if (probe === null) party.process?.threads.delete(party.id);
        else party.process?.threads.set(party.id, probe);
      },
      reportBacklog: (instanceId, starts) => {
        if (party.process !== null) this.#core.lifecycle.setBacklog(party.process.id, instanceId, starts);
      },
    });
    return [offer];
  }

  async #invite(party: Party, creator: IBinder, module: string | null, sdkUrl: string): Promise<ThreadInvitation> {
    const { directory, parties } = this.#core;
    // Node would cut such a thread short when its parent ends.
    if (party.origin.isThread) throw new IllegalStateException('Start threads from the main thread.');
    const source = module ?? party.process?.app.entry;
    if (source === undefined) throw new IllegalArgumentException('An outside program must name the module.');
    if (!existsSync(source)) throw new IllegalArgumentException(`The thread's module ${source} does not exist.`);
    const entry = await compileModule(source, { cacheDir: directory.cacheDir, sdkUrl }).catch((error: unknown) => {
      throw error instanceof InputError ? new IllegalArgumentException(error.message) : error;
    });
    const origin = { ...party.origin, pid: party.pid, isThread: true };
    this.#creators.set(origin, creator);
    const ticket = parties.invite(origin);
    return { socketPath: directory.systemSocketPath, ticket, module: { entry, source }, inApp: party.process !== null };
  }
}
