import type { Clients } from './clients.ts';
import type { Processes } from './processes.ts';
import { compareRanks, rankProcesses } from './ranks.ts';
import type { ProcessRecord, ServiceRecord } from './records.ts';
import type { Runtime } from './runtime.ts';
import type { Services } from './services.ts';
import { total } from './total.ts';

/** What is known of the process in which a service was killed for memory. */
interface Eviction {
  readonly lastBytes: number;
  readonly smallestBytes: number;
  readonly at: number;
}

/** Keeps app processes within a budget of resident memory. It acts on samples only, and has no timer. */
export class Memory {
  readonly #runtime: Runtime;
  readonly #processes: Processes;
  readonly #services: Services;
  readonly #clients: Clients;
  readonly #waiting = new Map<ServiceRecord, Eviction>();

  constructor(runtime: Runtime, processes: Processes, services: Services, clients: Clients) {
    this.#runtime = runtime;
    this.#processes = processes;
    this.#services = services;
    this.#clients = clients;
  }

  get waitingCount(): number {
    return this.#waiting.size;
  }

  sample(residentBytes: ReadonlyMap<number, number>, budgetBytes: number): void {
    const processes = this.#note(residentBytes);
    const excess = total(processes, (process) => process.residentBytes) - budgetBytes;
    if (excess > 0) this.#evict(processes, excess, budgetBytes);
    else this.#readmit(budgetBytes - total(processes, claimedBytes), budgetBytes);
  }

  evictOne(residentBytes: ReadonlyMap<number, number>, message: string): ProcessRecord | undefined {
    const [victim] = this.#inKillOrder(this.#note(residentBytes));
    if (victim) this.#processes.kill([victim], { reason: 'memory', message });
    return victim;
  }

  waitForRoom(service: ServiceRecord, { residentBytes, smallestBytes }: ProcessRecord): void {
    service.state = 'waiting-for-memory';
    service.memoryKills++;
    service.cancelWait = () => this.#waiting.delete(service);
    this.#waiting.set(service, {
      lastBytes: residentBytes,
      smallestBytes: Math.min(smallestBytes, residentBytes),
      at: this.#runtime.now(),
    });
    this.#runtime.emit({ type: 'waiting-for-memory', component: service.spec.component });
  }

  /** Takes the sizes down, and returns the processes that count. */
  #note(residentBytes: ReadonlyMap<number, number>): ProcessRecord[] {
    const processes = this.#processes.allAlive();
    for (const process of processes) {
      const bytes = residentBytes.get(process.id);
      if (bytes === undefined) continue;
      process.residentBytes = bytes;
      if (process.attached) process.smallestBytes = Math.min(process.smallestBytes, bytes);
      if (process.attached && process.lanes.size === 0) process.reservedBytes = 0;
    }
    return processes;
  }

  #inKillOrder(processes: readonly ProcessRecord[]): ProcessRecord[] {
    return [...rankProcesses(processes, this.#clients.all())]
      .filter(([process]) => process.residentBytes > 0)
      .sort(([a, rankA], [b, rankB]) => compareRanks(rankA, rankB) || a.lastUse - b.lastUse)
      .map(([process]) => process);
  }

  #evict(processes: readonly ProcessRecord[], excess: number, budgetBytes: number): void {
    const victims = takeUntil(excess, this.#inKillOrder(processes));
    const message = `App processes were ${excess} bytes over the memory budget of ${budgetBytes}`;
    this.#processes.kill(victims, { reason: 'memory', message });
  }

  /** The last to be killed ranked highest, and is the first to come back. */
  #readmit(room: number, budgetBytes: number): void {
    for (const [service, eviction] of [...this.#waiting].reverse()) {
      const bytes = this.#expectedBytes(service, eviction, budgetBytes);
      const host = this.#processes.find(service.spec);
      const extra = Math.max(0, bytes - (host ? claimedBytes(host) : 0));
      if (extra > Math.max(0, room)) room += this.#clearEmptyProcesses(extra - room, host);
      if (extra > Math.max(0, room)) continue;
      room -= extra;
      const process = this.#services.bringUp(service);
      process.reservedBytes = Math.max(process.reservedBytes, bytes);
    }
  }

  /** A process that is only kept for reuse gives way to a service, if that is enough. Returns the bytes freed. */
  #clearEmptyProcesses(wantedBytes: number, host: ProcessRecord | undefined): number {
    const ranked = this.#inKillOrder(this.#processes.allAlive());
    const empty = ranked.filter((process) => process.empty && process !== host);
    const victims = takeUntil(wantedBytes, empty);
    const freed = total(victims, (process) => process.residentBytes);
    if (freed < wantedBytes) return 0;
    this.#processes.kill(victims, { reason: 'memory', message: 'It was empty, and a service needed the room' });
    return freed;
  }

  /**
   * A service is expected to need what it had, or it would be killed again at once. But one that had leaked would
   * then wait for ever, so in time it is tried at the smallest size it was seen at. Each further kill doubles that time.
   */
  #expectedBytes(
    { memoryKills }: ServiceRecord,
    { lastBytes, smallestBytes, at }: Eviction,
    budgetBytes: number,
  ): number {
    const canNeverFit = lastBytes > budgetBytes;
    const patienceMs =
      canNeverFit && memoryKills === 1 ? 0 : this.#runtime.limits.restart.resetAfterMs * 2 ** (memoryKills - 1);
    return this.#runtime.now() - at >= patienceMs ? smallestBytes : lastBytes;
  }
}

/** The first processes, as many as it takes to free that much. */
function takeUntil(bytes: number, processes: readonly ProcessRecord[]): ProcessRecord[] {
  const taken: ProcessRecord[] = [];
  let freed = 0;
  for (const process of processes) {
    if (freed >= bytes) break;
    taken.push(process);
    freed += process.residentBytes;
  }
  return taken;
}

function claimedBytes(process: ProcessRecord): number {
  return Math.max(process.residentBytes, process.reservedBytes);
}
