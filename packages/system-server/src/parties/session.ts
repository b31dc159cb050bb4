import { lstatSync, statSync } from 'node:fs';
import { IllegalStateException } from '@nodebinder/client-sdk';
import {
  ISession,
  ISessionListener,
  LONGEST_LOG_MESSAGE,
  LONGEST_LOG_TAG,
  pidProofPath,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { LOG_LEVELS } from '../logging/index.ts';
import type { Core } from '../server/core.ts';
import type { Introductions } from './introductions.ts';
import type { Party } from './party.ts';
import { binderSchema, checkedInterface, idSchema, type Offer } from './requests.ts';

const offerSession = checkedInterface(ISession, {
  attach: z.tuple([binderSchema]),
  confirmPid: z.tuple([idSchema, idSchema]),
  introduce: z.tuple([idSchema]),
  redeem: z.tuple([z.object({ node: z.number(), secret: z.number() })]),
  drained: z.tuple([idSchema]),
  log: z.tuple([z.enum(LOG_LEVELS), z.string().max(LONGEST_LOG_TAG), z.string().max(LONGEST_LOG_MESSAGE)]),
});

interface SessionParts {
  readonly core: Core;
  readonly system: string;
  readonly introductions: Introductions;
  offers(): Offer[];
}

/** The daemon's root object, as one party sees it. */
export function sessionFor(party: Party, { core, system, introductions, offers }: SessionParts): Offer {
  const socketPath = core.directory.socketPath(party.id);
  return offerSession({
    attach(listener) {
      if (party.listener !== null) throw new IllegalStateException('This party has already attached.');
      party.binder = listener;
      party.listener = ISessionListener.asInterface(listener);
      const { maxTransactionBytes, busyPollMicros } = core.settings;
      const services = Object.fromEntries(offers());
      return { identity: party.identity, socketPath, system, maxTransactionBytes, busyPollMicros, services };
    },
    confirmPid(pid, fd) {
      if (party.pid !== 0 || !isSameFile(`/proc/${pid}/fd/${fd}`, pidProofPath(socketPath))) return;
      party.pid = pid;
      party.peer.identity = party.identity;
    },
    introduce: (other) => introductions.introduce(party, other),
    redeem: (ticket) => introductions.redeem(party, ticket),
    drained: (other) => introductions.drained(party.id, other),
    log(level, tag, message) {
      const log = party.process?.log ?? core.log.forProcess(party.info.packageName ?? 'outside', party.pid);
      log[level](tag, message);
    },
  });
}

/** False where there is no /proc, which leaves an outsider's pid at 0. */
function isSameFile(openFile: string, path: string): boolean {
  try {
    const [open, named] = [statSync(openFile, { bigint: true }), lstatSync(path, { bigint: true })];
    return named.isFile() && named.nlink === 1n && open.dev === named.dev && open.ino === named.ino;
  } catch {
    return false;
  }
}
