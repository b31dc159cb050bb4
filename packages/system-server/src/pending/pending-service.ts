import {
  IllegalArgumentException,
  IllegalStateException,
  type Intent,
  PendingIntent,
  SecurityException,
  TransactionTooLargeException,
} from '@nodebinder/client-sdk';
import { IPendingIntents, PENDING_KINDS, type PendingKind, wireSize } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { OUTSIDE_CALLER } from '../packages/access.ts';
import type { Party, Requester } from '../parties/party.ts';
import { checkedInterface, intentSchema, type Offer } from '../parties/requests.ts';
import type { Core, SystemService } from '../server/core.ts';
import { announcingRefusal } from '../services/refusals.ts';
import { type Contents, type Creator, type PendingRecord, tokenSchema } from './pending-record.ts';
import { PendingTable } from './pending-table.ts';

const { FLAG_ONE_SHOT, FLAG_NO_CREATE, FLAG_CANCEL_CURRENT, FLAG_UPDATE_CURRENT, FLAG_IMMUTABLE, FLAG_MUTABLE } =
  PendingIntent;
/** These say what to do with an existing record, or nothing, and so are no part of a record's identity. */
const UNKEYED_FLAGS = FLAG_NO_CREATE | FLAG_CANCEL_CURRENT | FLAG_UPDATE_CURRENT | FLAG_IMMUTABLE;
/** The bytes that one app's pending intents may hold, as a multiple of the largest transaction. */
const QUOTA_IN_TRANSACTIONS = 4;

const offerPendingIntents = checkedInterface(IPendingIntents, {
  obtain: z.tuple([z.enum(PENDING_KINDS), z.int32(), z.int32()], intentSchema),
  send: z.tuple([tokenSchema, z.int32(), intentSchema.nullable()]),
  cancel: z.tuple([tokenSchema]),
  describe: z.tuple([tokenSchema]),
});

/** One use of a PendingIntent. */
export interface Sending {
  readonly creator: Requester;
  readonly intent: Intent;
  /** The activities that go under it. */
  readonly below: readonly Intent[];
  readonly code: number;
}

/** Carries out each kind. A SecurityException is kept from the sender; any other error is the sender's. */
export type PendingTargets = Readonly<Record<PendingKind, (sending: Sending) => void | Promise<void>>>;

export class PendingIntentService implements SystemService {
  readonly #core: Core;
  readonly #targets: PendingTargets;
  readonly #table = new PendingTable();

  constructor(core: Core, targets: PendingTargets) {
    this.#core = core;
    this.#targets = targets;
  }

  offersFor(party: Party): Offer[] {
    const offer = offerPendingIntents({
      obtain: (kind, requestCode, flags, ...intents) => this.#obtain(party, kind, requestCode, flags, intents),
      send: (token, code, fillIn) => this.#send(token as PendingRecord, code, fillIn),
      cancel: (token) => this.#cancel(party, token as PendingRecord),
      describe: (token) => (token as PendingRecord).info,
    });
    return [offer];
  }

  onUninstalled(packageName: string): void {
    for (const record of this.#table.all())
      if (record.spec.creator.packageName === packageName) this.#table.cancel(record);
  }

  /** Sends one that has passed `pendingIntentSchema`. Resolves to false if it is cancelled. */
  send(pendingIntent: PendingIntent): Promise<boolean> {
    return this.#send(pendingIntent.token as PendingRecord, 0, null);
  }

  counts(): Record<string, number> {
    return { pendingIntents: this.#table.size };
  }

  #obtain(
    party: Party,
    kind: PendingKind,
    requestCode: number,
    flags: number,
    intents: Intent[],
  ): PendingRecord | null {
    const intent = checkRequest(kind, flags, intents);
    const { owner, info } = party;
    const key = JSON.stringify([owner, kind, requestCode, flags & ~UNKEYED_FLAGS, intent.filterKey()]);
    const existing = this.#table.find(key);
    if (existing?.isLive && (flags & FLAG_CANCEL_CURRENT) === 0) {
      if (flags & FLAG_UPDATE_CURRENT) {
        const updated = intents.with(-1, existing.intent.clone().replaceExtras(intent));
        this.#table.update(existing, this.#admit(party, updated, existing));
      }
      return existing;
    }
    const replaced = existing?.isLive ? existing : undefined;
    // A request that is refused leaves the old one as it was.
    const contents = flags & FLAG_NO_CREATE ? null : this.#admit(party, intents, replaced);
    if (replaced !== undefined) this.#table.cancel(replaced);
    return contents && this.#table.add({ kind, key, flags, creator: { owner, ...info } }, contents);
  }

  /** Throws unless the party's quota has room for these intents, in place of those of `replaced`. */
  #admit({ owner, info }: Party, intents: readonly Intent[], replaced: PendingRecord | undefined): Contents {
    const { maxPendingIntents, maxTransactionBytes } = this.#core.settings;
    const maxBytes = QUOTA_IN_TRANSACTIONS * maxTransactionBytes;
    const usage = this.#table.usageOf(owner);
    const bytes = wireSize(...intents);
    const who = info.packageName ?? 'This program';
    if (replaced === undefined && usage.count >= maxPendingIntents) {
      throw new IllegalStateException(
        `${who} already has ${maxPendingIntents} pending intents. ` +
          'Cancel some, reuse request codes with FLAG_UPDATE_CURRENT, or raise maxPendingIntents.',
      );
    }
    if (usage.bytes - (replaced?.contents.bytes ?? 0) + bytes <= maxBytes) return { intents, bytes };
    throw new IllegalStateException(
      `${who} may keep ${maxBytes} bytes in pending intents. Cancel some, or put less in their extras.`,
    );
  }

  async #send(record: PendingRecord, code: number, fillIn: Intent | null): Promise<boolean> {
    this.#core.checkOpen();
    if (!record.isLive) return false;
    const { kind, flags, creator } = record.spec;
    const intent = this.#fill(record, fillIn);
    record.isSpent = (flags & FLAG_ONE_SHOT) !== 0;
    try {
      await this.#targets[kind]({
        creator: this.#actAs(creator),
        intent,
        below: record.contents.intents.slice(0, -1),
        code,
      });
    } catch (error) {
      if (!(error instanceof SecurityException)) {
        record.isSpent = false;
        throw error;
      }
    }
    if (record.isSpent) this.#table.cancel(record);
    return true;
  }

  #fill(record: PendingRecord, fillIn: Intent | null): Intent {
    const { log, settings } = this.#core;
    const intent = record.intent.clone();
    if (fillIn === null) return intent;
    if (record.info.immutable) {
      log.warn('PendingIntent', `${intent} ignores what its sender added, as it was created without FLAG_MUTABLE.`);
      return intent;
    }
    intent.fillIn(fillIn, record.spec.flags);
    if (wireSize(intent) <= settings.maxTransactionBytes) return intent;
    throw new TransactionTooLargeException(
      `With its creator's extras this intent is over ${settings.maxTransactionBytes} bytes, and was not sent. Add less.`,
    );
  }

  #cancel(party: Party, record: PendingRecord): void {
    announcingRefusal(this.#core, party, 'PendingIntent.cancel', () => {
      if (party.owner === record.spec.creator.owner) return;
      const creator = record.info.creatorPackage ?? 'another program';
      throw new SecurityException(`Only its creator, ${creator}, may cancel this PendingIntent.`);
    });
    this.#table.cancel(record);
  }

  /** With the permissions that the creator has now. */
  #actAs({ owner, packageName, uid, pid }: Creator): Requester {
    const caller = packageName === null ? OUTSIDE_CALLER : this.#core.packages.callerFor(packageName, uid);
    return { owner, caller, info: { packageName, uid, pid } };
  }
}

/** Gives the intent that identifies the record. */
function checkRequest(kind: PendingKind, flags: number, intents: readonly Intent[]): Intent {
  const intent = intents.at(-1);
  if (intent === undefined || (intents.length > 1 && kind !== 'activity')) {
    throw new IllegalArgumentException('A PendingIntent takes one intent, or several for activities.');
  }
  if (flags & FLAG_MUTABLE && flags & FLAG_IMMUTABLE) {
    throw new IllegalArgumentException('A PendingIntent cannot be both FLAG_MUTABLE and FLAG_IMMUTABLE. Choose one.');
  }
  const implicit = intents.find((each) => each.getComponent() === null && each.getPackage() === null);
  if (implicit === undefined || flags & FLAG_NO_CREATE) return intent;
  if ((flags & FLAG_MUTABLE) === 0) {
    if (kind === 'broadcast') return intent;
    throw new IllegalArgumentException(`${implicit} must be explicit. Use setPackage() or setClassName().`);
  }
  if (flags & PendingIntent.FLAG_ALLOW_UNSAFE_IMPLICIT_INTENT) return intent;
  throw new IllegalArgumentException(
    `Whoever holds a mutable PendingIntent for ${implicit} could aim it anywhere. ` +
      'Use setPackage() or setClassName(), or add FLAG_ALLOW_UNSAFE_IMPLICIT_INTENT.',
  );
}
