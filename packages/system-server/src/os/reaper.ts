import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { launch } from './launch.ts';

// Keeps the list of process groups, and kills them when its input ends, which the kernel sees to however the daemon
// dies. `sweep` finds processes by the mark in their environment, where there is a /proc: descendants that left their
// group, and a child so fresh that its pid was not sent yet. It looks until it has found nothing twice, because a
// process may fork while it is being found, and shows no environment in the middle of an exec.
const SCRIPT = `
trap '' HUP INT TERM
mark=$1 groups=' '
sweep() {
  [ -r /proc/self/environ ] || return 0
  misses=0
  for round in 1 2 3 4 5 6 7 8; do
    files=$(grep -lsE "$mark=($1)[.]" /proc/[0-9]*/environ)
    [ -n "$files" ] || misses=$((misses + 1))
    [ $misses -lt 2 ] || break
    for file in $files; do file=\${file#/proc/}; kill -s KILL "\${file%/*}"; done
  done
}
while read -r verb value; do
  case $verb in
    watch) groups="$groups$value " ;;
    forget) case $groups in *" $value "*) groups="\${groups%% $value *} \${groups#* $value }" ;; esac ;;
    sweep) sweep "$value" ;;
  esac
done
for group in $groups; do kill -s KILL -- "-$group"; done
sweep '[0-9]+'
`;

/** Deaths are swept in batches, and after the restart that usually follows them. */
const SWEEP_DELAY_MS = 250;
/** A reaper that is this far behind, or this slow to finish, has been stopped. */
const MAX_BACKLOG_BYTES = 64 * 1024;
const CLOSE_TIMEOUT_MS = 3000;
const MIN_RETRY_MS = 50;
const MAX_RETRY_MS = 10_000;

/** One child's entry with the reaper. */
export interface Lineage {
  /** To be added to the child's environment. Its descendants inherit it. */
  readonly env: Readonly<Record<string, string>>;
  started(pid: number): void;
  /** Call it as soon as the child is gone: from then on its pid may be given to a stranger. */
  ended(pid: number): void;
}

/** A small shell process that ends the daemon's descendants when the daemon cannot. One per daemon. */
export class Reaper {
  // The daemon's id is in the name, so that a daemon inside an app adds its mark to the outer one.
  readonly #mark = `NODEBINDER_LINEAGE_${randomBytes(6).toString('hex')}`;
  readonly #groups = new Set<number>();
  readonly #unswept: number[] = [];
  readonly #onWarning: (message: string) => void;
  #shell: ChildProcess | undefined;
  #lineages = 0;
  #retryMs = 0;
  #retryTimer: NodeJS.Timeout | undefined;
  #sweepTimer: NodeJS.Timeout | undefined;
  #closed: Promise<void> | undefined;

  constructor(onWarning: (message: string) => void = () => {}) {
    this.#onWarning = onWarning;
    this.#start();
  }

  get pid(): number | undefined {
    return this.#shell?.pid;
  }

  get isClosed(): boolean {
    return this.#closed !== undefined;
  }

  newLineage(): Lineage {
    const id = ++this.#lineages;
    return {
      env: { [this.#mark]: `${id}.` },
      started: (pid) => {
        this.#groups.add(pid);
        this.#send(`watch ${pid}`);
      },
      ended: (pid) => {
        this.#groups.delete(pid);
        this.#send(`forget ${pid}`);
        if (this.isClosed) return;
        this.#unswept.push(id);
        this.#sweepTimer ??= setTimeout(() => this.#sweep(), SWEEP_DELAY_MS).unref();
      },
    };
  }

  /** Kills whatever still runs, and resolves when the reaper itself is gone. */
  close(): Promise<void> {
    this.#closed ??= new Promise((resolve) => {
      clearTimeout(this.#retryTimer);
      clearTimeout(this.#sweepTimer);
      for (const pid of this.#groups) {
        killGroup(pid);
        this.#send(`forget ${pid}`);
      }
      const shell = this.#shell;
      if (!shell) return resolve();
      const timer = setTimeout(() => killGroup(shell.pid as number), CLOSE_TIMEOUT_MS);
      shell.once('exit', () => {
        clearTimeout(timer);
        resolve();
      });
      shell.ref();
      shell.stdin?.end();
    });
    return this.#closed;
  }

  #start(): void {
    const launched = launch('/bin/sh', ['-c', SCRIPT, 'nodebinder-reaper', this.#mark], {
      cwd: '/',
      env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` },
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    if (!launched.child) {
      void launched.failure.then((error) => this.#replace(`could not be started (${error.message})`));
      return;
    }

    const shell = launched.child;
    const startedAt = performance.now();
    this.#shell = shell;
    shell.once('exit', (code, signal) => {
      this.#shell = undefined;
      if (performance.now() - startedAt > MAX_RETRY_MS) this.#retryMs = 0;
      this.#replace(`ended (${signal ?? `exit code ${code}`})`);
    });
    // A program that ends without closing the daemon is one of the cases that the reaper is for.
    shell.unref();
    (shell.stdin as Socket).unref().on('error', () => {});
    if (this.#groups.size > 0) this.#send([...this.#groups].map((pid) => `watch ${pid}`).join('\n'));
  }

  #replace(what: string): void {
    if (this.isClosed) return;
    const delayMs = this.#retryMs;
    this.#retryMs = Math.min(Math.max(delayMs * 2, MIN_RETRY_MS), MAX_RETRY_MS);
    if (delayMs === 0) this.#start();
    else this.#retryTimer = setTimeout(() => this.#start(), delayMs).unref();
    this.#onWarning(`The reaper, which ends the apps if the daemon is killed, ${what}; starting another.`);
  }

  #sweep(): void {
    this.#sweepTimer = undefined;
    this.#send(`sweep ${this.#unswept.splice(0).join('|')}`);
  }

  #send(command: string): void {
    const input = this.#shell?.stdin;
    if (!input?.writable) return;
    if (input.writableLength > MAX_BACKLOG_BYTES) this.#shell?.kill('SIGKILL');
    else input.write(`${command}\n`);
  }
}

export function killGroup(pid: number): void {
  sendSignal(-pid, 'SIGKILL');
}

export function sendSignal(target: number, signal: NodeJS.Signals): void {
  try {
    process.kill(target, signal);
  } catch {
    // Already gone (ESRCH), or no longer ours to signal (EPERM).
  }
}
