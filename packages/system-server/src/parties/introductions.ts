import { type Address, type Identity, type Introduction, unawaited } from '@nodebinder/client-sdk/internal';
import type { Party } from './party.ts';
import { Tickets } from './tickets.ts';

export interface IntroductionHost {
  /** Only a party that is alive. */
  find(id: number): Party | undefined;
  socketPath(id: number): string;
  /** The daemon's own endpoint may let go of what this dead party held. */
  settled(id: number): void;
}

/** Two parties that have been told to link. */
class Pair {
  readonly dialler: Party;
  readonly listener: Party;
  readonly ticket: Address;
  /** The ids of those who have read the link to its end, and claimed every reference that came over it. */
  readonly drainedBy = new Set<number>();

  constructor(dialler: Party, listener: Party, tickets: Tickets<Pair>) {
    this.dialler = dialler;
    this.listener = listener;
    this.ticket = tickets.issue(this);
  }
}

/**
 * Brings parties together, one link for each pair, and settles their affairs when a link ends.
 *
 * A party may die just after passing on a reference. Its owner must keep the object until the receiver has claimed
 * it, so nobody lets go of what a dead party held until all its peers have drained their links to it. If one of
 * those dies first, it may have passed the reference further, and the two are settled together.
 */
export class Introductions {
  readonly #host: IntroductionHost;
  readonly #tickets = new Tickets<Pair>();
  /** Each party's pairs, by the other's id. */
  readonly #pairs = new Map<number, Map<number, Pair>>();
  /** Dead parties that are not settled yet, and whether the daemon has drained its own link to each. */
  readonly #dead = new Map<number, boolean>();

  constructor(host: IntroductionHost) {
    this.#host = host;
  }

  counts(): Record<string, number> {
    return { pairedParties: this.#pairs.size, tickets: this.#tickets.size, unsettled: this.#dead.size };
  }

  introduce(asker: Party, otherId: number): Introduction {
    const other = this.#host.find(otherId);
    if (!other?.listener || !asker.listener || other === asker) return { action: 'give-up' };
    const existing = this.#pairs.get(asker.id)?.get(otherId);
    if (existing !== undefined) {
      return { action: existing.listener === asker && existing.drainedBy.size === 0 ? 'wait' : 'give-up' };
    }
    const pair = new Pair(asker, other, this.#tickets);
    this.#pairsOf(asker.id).set(otherId, pair);
    this.#pairsOf(otherId).set(asker.id, pair);
    return { action: 'dial', path: this.#host.socketPath(otherId), ticket: pair.ticket, identity: other.identity };
  }

  /** A dialler that has died since is refused: it never had a link, so it has sent nothing. */
  redeem(listener: Party, ticket: Address): Identity | null {
    const pair = this.#tickets.find(ticket);
    if (pair?.listener !== listener) return null;
    this.#tickets.take(ticket);
    return pair.dialler.identity;
  }

  drained(id: number, otherId: number): void {
    const pair = this.#pairs.get(id)?.get(otherId);
    if (pair === undefined || pair.drainedBy.has(id)) return;
    pair.drainedBy.add(id);
    this.#tickets.take(pair.ticket);
    if (this.#dead.has(otherId)) {
      this.#settleIfDrained(otherId);
    } else if (pair.drainedBy.size === 2) {
      this.#unpair(id, otherId);
      this.#unpair(otherId, id);
    } else {
      this.#tellGone(otherId, id);
      // It may have asked for a new link while it was draining, and been told to wait.
      this.#tellGone(id, otherId);
    }
  }

  died(id: number): void {
    this.#dead.set(id, false);
    for (const [otherId, pair] of this.#pairs.get(id) ?? []) {
      this.#tickets.take(pair.ticket);
      this.#tellGone(otherId, id);
    }
  }

  drainedByDaemon(id: number): void {
    this.#dead.set(id, true);
    this.#settleIfDrained(id);
  }

  #settleIfDrained(first: number): void {
    const group = new Set([first]);
    for (const id of group) {
      if (!this.#dead.get(id)) return;
      for (const [otherId, pair] of this.#pairs.get(id) ?? []) {
        if (this.#dead.has(otherId)) group.add(otherId);
        else if (!pair.drainedBy.has(otherId)) return;
      }
    }
    for (const id of group) {
      for (const otherId of this.#pairs.get(id)?.keys() ?? []) this.#unpair(otherId, id);
      this.#pairs.delete(id);
      this.#dead.delete(id);
      this.#host.settled(id);
    }
  }

  #unpair(id: number, otherId: number): void {
    const pairs = this.#pairs.get(id);
    if (pairs?.delete(otherId) && pairs.size === 0) this.#pairs.delete(id);
    const listener = this.#host.find(id)?.listener;
    if (listener) unawaited(listener.peerSettled(otherId));
  }

  #tellGone(id: number, otherId: number): void {
    const listener = this.#host.find(id)?.listener;
    if (listener) unawaited(listener.peerGone(otherId));
  }

  #pairsOf(id: number): Map<number, Pair> {
    const pairs = this.#pairs.get(id) ?? new Map<number, Pair>();
    this.#pairs.set(id, pairs);
    return pairs;
  }
}
