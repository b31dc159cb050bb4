import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

/** What npm, pnpm and vitest tell their children about this checkout. */
const OF_THIS_RUN =
  /^(?:npm_(?!config_)|npm_config_(?:local_prefix|loglevel)|INIT_CWD|NODE_PATH|NODE_ENV|VITEST|FORCE_COLOR)/;

/** A user's environment, which knows nothing of this checkout and keeps whatever it makes in `home`. */
export function userEnvironment(home, ...firstOnPath) {
  const path = process.env.PATH.split(delimiter).filter((dir) => !dir.endsWith('node_modules/.bin'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THIS_RUN.test(name))),
    PATH: [...firstOnPath, ...path].join(delimiter),
    NODEBINDER_DIR: join(home, 'run'),
    XDG_STATE_HOME: join(home, 'state'),
    TMPDIR: home,
    NO_COLOR: '1',
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
  };
}

/** Runs shell commands, and remembers each `cd` and `export` for those that follow. */
export class Terminal {
  #history = [];
  #cwd;
  #env;

  constructor(cwd, env) {
    this.#cwd = cwd;
    this.#env = env;
  }

  /** Resolves to what the command printed, on both streams. */
  async run(command, { fails = false } = {}) {
    const job = this.start(command);
    const code = await job.exited;
    expect(code !== 0, `${command} exited with ${code}:\n${job.output}`).toBe(fails);
    if (/^(?:cd|export) /.test(command)) this.#history.push(command);
    return job.output;
  }

  /** What is still running when the test ends is killed. */
  start(command) {
    const script = ['exec 2>&1', ...this.#history, command].join('\n');
    const options = { cwd: this.#cwd, env: this.#env, stdio: ['ignore', 'pipe', 'inherit'], detached: true };
    const job = new Job(spawn('sh', ['-ec', script], options));
    onTestFinished(() => job.kill());
    return job;
  }
}

class Job {
  output = '';
  #changes = new EventEmitter();
  #child;
  #isOver = false;

  constructor(child) {
    this.#child = child;
    child.stdout.setEncoding('utf8').on('data', (text) => {
      this.output += text;
      this.#changes.emit('change');
    });
    this.exited = once(child, 'close').then(([code]) => {
      this.#isOver = true;
      this.#changes.emit('change');
      return code;
    });
  }

  /** Waits until the output from that offset on matches. */
  async printed(pattern, from = 0) {
    while (!this.#isOver && !pattern.test(this.output.slice(from))) await once(this.#changes, 'change');
    expect(this.output.slice(from)).toMatch(pattern);
  }

  async kill() {
    if (!this.#isOver) process.kill(-this.#child.pid, 'SIGKILL');
    await this.exited;
  }
}
