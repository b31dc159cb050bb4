import { HAS_PROC, statOf } from '../support/children.js';

const S16_REASONS = ['retry-limit', 'redelivery-limit'];

/** Follows every start and process of a run. It forgets what has ended well, so that it adds nothing to the heap. */
export class Ledger {
  counts = {
    deaths: 0,
    answered: 0,
    died: 0,
    starts: 0,
    startsDone: 0,
    startsDropped: 0,
    grandchildren: 0,
    sparesUsed: 0,
  };
  faults = { unsettledCalls: [], wrongReplies: [], unexpectedErrors: [], lostStarts: [], orphans: [], leaks: [] };
  /** The actions of the starts that were neither done nor reported as dropped. */
  openStarts = new Set();
  /** The pids of the blank processes that were last seen waiting. */
  spares = [];
  /** By pid: when it began, which tells it from a later process with that pid. */
  #processes = new Map();

  constructor(server) {
    server.on('process-started', ({ process }) => {
      if (this.spares.includes(process.pid)) this.counts.sparesUsed++;
      this.watch(process.pid);
    });
    server.on('process-died', ({ process, death }) => {
      if (death.signal === 'SIGKILL' && death.reason === 'signal') this.counts.deaths++;
      else if (death.reason !== 'idle' && death.reason !== 'shutdown')
        this.fault('unexpectedErrors', `${process.name}: ${JSON.stringify(death)}`);
    });
    server.on('start-dropped', ({ intent, cause }) => {
      if (!S16_REASONS.includes(cause.reason)) this.fault('lostStarts', `${intent}: ${cause.reason}`);
      if (this.openStarts.delete(/job\.\d+/.exec(intent)[0])) this.counts.startsDropped++;
    });
    server.on('log', ({ record }) => record.tag === 'chaos' && this.#onReport(...JSON.parse(record.msg)));
  }

  fault(kind, detail) {
    this.faults[kind].push(detail);
  }

  get hasFaults() {
    return Object.values(this.faults).some((list) => list.length > 0);
  }

  addCalls({ answered, died }) {
    this.counts.answered += answered;
    this.counts.died += died;
  }

  /** Returns the action for a new start. */
  openStart() {
    const action = `job.${++this.counts.starts}`;
    this.openStarts.add(action);
    return action;
  }

  /** The pids of the watched processes that still run. */
  survivors() {
    for (const [pid, birth] of this.#processes) if (birthOf(pid) !== birth) this.#processes.delete(pid);
    return [...this.#processes.keys()];
  }

  #onReport(type, ...details) {
    if (type === 'fault') this.fault(...details);
    if (type === 'done' && this.openStarts.delete(details[0])) this.counts.startsDone++;
    if (type === 'grandchild') {
      this.counts.grandchildren++;
      this.watch(details[0]);
    }
  }

  watch(pid) {
    const birth = birthOf(pid);
    if (birth !== null) this.#processes.set(pid, birth);
  }
}

/** Null for a process that is gone or a zombie. */
function birthOf(pid) {
  if (HAS_PROC) return statOf(pid)?.birth ?? null;
  try {
    return process.kill(pid, 0);
  } catch {
    return null;
  }
}
