import type { Binding, Client, ProcessRecord } from './records.ts';
import {
  BIND_ABOVE_CLIENT,
  BIND_IMPORTANT,
  BIND_NOT_PERCEPTIBLE,
  BIND_WAIVE_PRIORITY,
  RANKS,
  type Rank,
} from './vocabulary.ts';

/** Ranks are worked out when asked for, so that binding and unbinding never walk the graph. */
export function rankProcesses(
  processes: readonly ProcessRecord[],
  clients: readonly Client[],
): Map<ProcessRecord, Rank> {
  const ranks = new Map(processes.map((process) => [process, ownRank(process)]));
  const rankOf = (client: Client): Rank => (client.process ? (ranks.get(client.process) ?? 'cached') : client.rank);
  const yielding = new Set<ProcessRecord>();

  // A client is visited again whenever its process rises, which is at most once for each rank.
  const lenders = [...clients];
  for (const client of lenders) {
    for (const { link, flags } of bindingsOf(client)) {
      const host = link.service.process;
      if (!host || host === client.process) continue;
      if (client.process && flags & BIND_ABOVE_CLIENT) yielding.add(client.process);
      const lent = lower(rankOf(client), mostLent(flags));
      if (compareRanks(lent, ranks.get(host) ?? 'cached') <= 0) continue;
      ranks.set(host, lent);
      lenders.push(...host.clients);
    }
  }
  for (const process of yielding) ranks.set(process, oneBelow(ranks.get(process) ?? 'cached'));
  return ranks;
}

export function compareRanks(a: Rank, b: Rank): number {
  return RANKS.indexOf(a) - RANKS.indexOf(b);
}

function ownRank(process: ProcessRecord): Rank {
  const aboutToCreate = !process.attached && process.services.size > 0;
  if (process.lanes.size > 0 || aboutToCreate) return 'foreground';
  let rank: Rank = [...process.services].some((service) => service.started) ? 'service' : 'cached';
  if ([...process.services].some((service) => service.foreground)) rank = 'perceptible';
  for (const hold of process.holds) if (compareRanks(hold.rank, rank) > 0) rank = hold.rank;
  return rank;
}

function mostLent(flags: number): Rank {
  if (flags & BIND_WAIVE_PRIORITY) return 'cached';
  if (flags & (BIND_IMPORTANT | BIND_ABOVE_CLIENT)) return 'foreground';
  return flags & BIND_NOT_PERCEPTIBLE ? 'perceptible' : 'visible';
}

function lower(a: Rank, b: Rank): Rank {
  return compareRanks(a, b) < 0 ? a : b;
}

function oneBelow(rank: Rank): Rank {
  return RANKS[RANKS.indexOf(rank) - 1] ?? 'cached';
}

function* bindingsOf(client: Client): Generator<Binding> {
  for (const links of client.connections.values()) {
    for (const link of links.values()) yield* link.bindings.values();
  }
}
