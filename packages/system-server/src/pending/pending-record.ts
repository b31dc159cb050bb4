import { type Intent, PendingIntent } from '@nodebinder/client-sdk';
import { ON_HELD, type PendingIntentInfo, type PendingKind, SystemBinder } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';

export interface Creator {
  /** What tells it from other creators: see `Party.owner`. */
  readonly owner: string;
  readonly packageName: string | null;
  readonly uid: number;
  readonly pid: number;
}

export interface PendingSpec {
  readonly kind: PendingKind;
  readonly key: string;
  readonly flags: number;
  readonly creator: Creator;
}

export interface Contents {
  /** Empty once it is cancelled. */
  readonly intents: readonly Intent[];
  readonly bytes: number;
}

/** The daemon's side of a PendingIntent. It is its own token, so it lives as long as anything refers to it. */
export class PendingRecord extends SystemBinder {
  readonly spec: PendingSpec;
  contents: Contents;
  /** A one-shot record whose send has begun. */
  isSpent = false;
  readonly #onHeld: (record: PendingRecord, held: boolean) => void;

  constructor(spec: PendingSpec, contents: Contents, onHeld: (record: PendingRecord, held: boolean) => void) {
    super('nodebinder.PendingIntent');
    this.spec = spec;
    this.contents = contents;
    this.#onHeld = onHeld;
  }

  /** The one that identifies it, while it is live. */
  get intent(): Intent {
    return this.contents.intents.at(-1) as Intent;
  }

  get isLive(): boolean {
    return this.contents.intents.length > 0 && !this.isSpent;
  }

  get info(): PendingIntentInfo {
    const { kind, creator, flags } = this.spec;
    const immutable = (flags & PendingIntent.FLAG_MUTABLE) === 0;
    return { kind, creatorPackage: creator.packageName, creatorUid: creator.uid, immutable };
  }

  override [ON_HELD](held: boolean): void {
    this.#onHeld(this, held);
  }
}

const NOT_OURS = 'must be a PendingIntent that this system_server made';

export const tokenSchema = z.custom<PendingRecord>((value) => value instanceof PendingRecord, NOT_OURS);

/** For a request that carries a PendingIntent. Keeping the value keeps it alive; `pendingIntents.send` sends it. */
export const pendingIntentSchema = z.custom<PendingIntent>(
  (value) => value instanceof PendingIntent && value.token instanceof PendingRecord,
  NOT_OURS,
);
