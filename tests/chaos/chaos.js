import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { getHeapCodeStatistics } from 'node:v8';
import { Intent } from 'nodebinder';
import { startSystemServer } from 'nodebinder/server';
import { writeApp } from '../support/apps.js';
import { childrenOf } from '../support/children.js';
import { Caller, isDeath, PACKAGES } from './caller.js';
import { Ledger } from './ledger.js';
import { Random } from './random.js';

/** What has not happened after this long never will. */
const PATIENCE_MS = 45_000;
/** Twice what the daemon keeps, so that the table behind its log has reached its final size. */
const FILLER_LINES = 20_000;
/** V8's type feedback, and the bounded lists of recent deaths and dropped starts, grow by up to half of this. */
const HEAP_ALLOWANCE_BYTES = 2 * 2 ** 20;

/**
 * Kills apps while they call each other, in two spells with a rest after each. The first, a tenth of the kills, warms
 * the daemon up and gives the baseline of its descriptors and heap. The seed fixes the victims and the starts; the
 * timing is the machine's.
 */
export async function runChaos({ kills, seed, heapAllowanceBytes = HEAP_ALLOWANCE_BYTES, onProgress = () => {} }) {
  process.env.CHAOS_SEED = seed;
  const entry = `export * from ${JSON.stringify(new URL('./app.js', import.meta.url).href)};`;
  const services = ['Peer', 'Retrying', 'Redelivering'];
  const apps = PACKAGES.map((name) => writeApp({ package: name, services, files: { 'index.js': entry } }));
  const server = await startSystemServer({
    apps: apps.map(({ dir }) => dir),
    restart: { delayMs: 5, maxDelayMs: 20, crashLimit: Infinity },
    idleMs: 0,
    attachMs: PATIENCE_MS,
    exitMs: PATIENCE_MS,
    log: { format: 'silent' },
  });
  try {
    return await new Chaos(server, seed, onProgress).run(kills, heapAllowanceBytes);
  } finally {
    await server.close();
    for (const app of apps) app.remove();
  }
}

class Chaos {
  #server;
  #seed;
  #random;
  #ledger;
  #onProgress;
  #kills = 0;
  #pids = new Map();
  #childrenAtRest = childrenOf(process.pid).length;

  constructor(server, seed, onProgress) {
    this.#server = server;
    this.#seed = seed;
    this.#random = new Random(seed);
    this.#ledger = new Ledger(server);
    this.#onProgress = onProgress;
    server.on('process-started', ({ process }) => this.#pids.set(process.name, process.pid));
    server.on('process-died', ({ process }) => this.#pids.delete(process.name));
  }

  async run(kills, heapAllowanceBytes) {
    const ledger = this.#ledger;
    const { tables } = await this.#server.dump();
    const baseline = await this.#spell(Math.ceil(kills / 10), tables);
    const end = ledger.hasFaults ? baseline : await this.#spell(kills, tables);
    await this.#close();
    const report = { kills: this.#kills, ...ledger.counts, baseline, end, faults: ledger.faults };
    if (ledger.hasFaults) return report;
    if (end.descriptors > baseline.descriptors) ledger.fault('leaks', 'descriptors');
    if (end.heapBytes > baseline.heapBytes + heapAllowanceBytes) ledger.fault('leaks', 'heap');
    return report;
  }

  async #spell(untilKills, tables) {
    const ledger = this.#ledger;
    ledger.spares = (await this.#server.dump()).spareProcesses;
    const context = await this.#server.connect();
    const caller = new Caller(context, new Random(this.#seed + 1), (kind, detail) => ledger.fault(kind, detail));
    while (this.#kills < untilKills && !ledger.hasFaults) await this.#round(context, caller, untilKills);

    await eventually(() => ledger.openStarts.size === 0);
    for (const action of ledger.openStarts) ledger.fault('lostStarts', action);
    await this.#settle('the outside program', caller.stop());
    await Promise.all(PACKAGES.map((name) => this.#ask(caller, name, 'stop')));
    if (!ledger.hasFaults) for (const name of PACKAGES) await (await caller.peer(name)).close();
    await context.close();
    if (!ledger.hasFaults) await this.#rest(tables);
    if (!ledger.hasFaults) await this.#fillLog(tables);
    // Buffers are freed after the collection that finds them, and finalizers let go of more.
    for (let round = 0; round < 4; round++) {
      globalThis.gc();
      await sleep(20);
    }
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    // V8 goes on compiling for as long as the run lasts, and keeps the code on the heap.
    const { code_and_metadata_size: code, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
    const heapBytes = heapUsed + arrayBuffers - code - bytecode;
    return { descriptors: readdirSync('/dev/fd').length, heapBytes, residentBytes: rss };
  }

  /** A victim is audited first, since its death would hide a call that it was left waiting for. */
  async #round(context, caller, untilKills) {
    const random = this.#random;
    this.#ledger.spares = (await this.#server.dump()).spareProcesses;
    const victims = new Set(Array.from({ length: 1 + random.below(3) }, () => random.pick(PACKAGES)));
    await Promise.all([...victims].map((name) => this.#ask(caller, name, 'audit')));
    for (const name of victims) {
      const [beforeMs, againMs, killsAgain] = [random.below(25), random.below(150), random.percent(20)];
      await Promise.all([name, name, random.pick(PACKAGES)].map((target) => this.#start(context, target)));
      await sleep(beforeMs);
      if (this.#kills < untilKills) await this.#kill(name);
      // The successor is caught while it loads, attaches or reconnects.
      if (killsAgain && this.#kills < untilKills) await sleep(againMs).then(() => this.#kill(name));
    }
  }

  #start(context, packageName) {
    const random = this.#random;
    const isPoison = random.below(300) === 0 || this.#ledger.counts.starts === 0;
    const intent = new Intent(this.#ledger.openStart())
      .setClassName(packageName, isPoison || random.percent(50) ? '.Retrying' : '.Redelivering')
      .putExtra('workMs', random.below(40))
      .putExtra('poison', isPoison);
    return context.startService(intent);
  }

  async #kill(name) {
    const options = { timeout: PATIENCE_MS };
    if (!this.#pids.has(name)) await this.#server.waitFor('process-started', (it) => it.process.name === name, options);
    const pid = this.#pids.get(name);
    const died = this.#server.waitFor('process-died', (event) => event.process.pid === pid, options);
    try {
      process.kill(pid, 'SIGKILL');
      this.#onProgress(++this.#kills);
    } catch (error) {
      // A poisoned start was quicker.
      if (error.code !== 'ESRCH') throw error;
    }
    await died;
  }

  #ask(caller, name, method) {
    const attempt = async () =>
      (await caller.peer(name))[method]().catch((error) => {
        if (isDeath(error)) return attempt();
        throw error;
      });
    return this.#settle(name, attempt());
  }

  async #settle(who, audit) {
    const patience = new AbortController();
    try {
      const tally = await Promise.race([audit, sleep(PATIENCE_MS, null, { signal: patience.signal })]);
      if (tally === null) this.#ledger.fault('unsettledCalls', `in ${who}`);
      else this.#ledger.addCalls(tally);
    } catch (error) {
      this.#ledger.fault('unexpectedErrors', `auditing ${who}: ${error}`);
    } finally {
      patience.abort();
    }
  }

  /** With nothing started or bound, the system must empty itself while the daemon still runs. */
  async #rest(baseline) {
    const ledger = this.#ledger;
    let tables;
    const isEmpty = await eventually(async () => {
      ({ tables } = await this.#server.dump());
      return isDeepStrictEqual(tables, baseline);
    });
    if (!isEmpty) ledger.fault('leaks', `tables: ${JSON.stringify(tables)}`);
    await this.#expectNoSurvivors();

    // The reaper and one spare remain, as at the start. A spare that the daemon lost track of would be a third.
    if (!(await eventually(async () => (await this.#server.dump()).spareProcesses.length === 1)))
      ledger.fault('unexpectedErrors', 'the spare was not replaced');
    if (!(await eventually(() => childrenOf(process.pid).length <= this.#childrenAtRest)))
      ledger.fault('orphans', `among ${childrenOf(process.pid)}`);
  }

  /** The daemon keeps megabytes of its latest log. Filled with one line, that weighs the same at both measurements. */
  async #fillLog(tables) {
    const context = await this.#server.connect();
    const missing = new Intent().setClassName('filler', '.Filler');
    for (let lines = 0; lines < FILLER_LINES; lines += 1000) {
      await Promise.all(Array.from({ length: 1000 }, () => context.startService(missing)));
    }
    await context.close();
    await eventually(async () => isDeepStrictEqual((await this.#server.dump()).tables, tables));
  }

  async #close() {
    const { spareProcesses } = await this.#server.dump();
    for (const pid of [...spareProcesses, ...childrenOf(process.pid)]) this.#ledger.watch(pid);
    await this.#server.close();
    await this.#expectNoSurvivors();
  }

  async #expectNoSurvivors() {
    const ledger = this.#ledger;
    await eventually(() => ledger.survivors().length === 0);
    for (const pid of ledger.survivors()) ledger.fault('orphans', pid);
  }
}

async function eventually(condition) {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await condition())) {
    if (performance.now() > deadline) return false;
    await sleep(20);
  }
  return true;
}
