import { once } from 'node:events';
import { styleText } from 'node:util';

const STEP_TIMEOUT_MS = 30_000;

const classOf = (component) => component.slice(component.lastIndexOf('.') + 1);
const shortName = (processName) => processName.replace('com.example.', '');

/** What each event says, and in which process it happened. Other events say nothing. */
const LINES = {
  'process-started': ({ process }) => [process.pid, `process ${shortName(process.name)} started`],
  'process-died': ({ process, death }) => [
    process.pid,
    `process died: ${death.signal ?? death.message ?? death.reason}`,
  ],
  'service-callback': ({ process, component, callback, startId }) => [
    process.pid,
    `${classOf(component)}.${callback}(${startId ? `startId ${startId}` : ''})`,
  ],
  'restart-scheduled': ({ component, delayMs }) => [process.pid, `restarting ${classOf(component)} in ${delayMs} ms`],
  toast: ({ client, text }) => [client.pid, `toast: ${text}`],
  log: ({ record }) => record.process !== 'system_server' && [record.pid, `${record.tag}: ${record.msg}`],
};

/** Prints the system's events as they happen, and lets the story wait for the lines that it expects. */
export class Narrator {
  #server;
  #lines = [];
  #listener = (event) => this.#tell(event);

  constructor(server) {
    this.#server = server;
    server.on('event', this.#listener);
  }

  /** Runs `act`, and rejects unless each of `expected` then matches a line. */
  async step(title, act, ...expected) {
    if (title) console.log(`\n${style('bold', title)}`);
    this.#lines = [];
    const missing = () => expected.filter((pattern) => !this.#lines.some((line) => pattern.test(line)));
    await act();
    const signal = AbortSignal.timeout(STEP_TIMEOUT_MS);
    while (missing().length > 0) {
      await once(this.#server, 'event', { signal }).catch(() => {
        throw new Error(`The demo never saw ${missing().join(' or ')}.`);
      });
    }
  }

  stop() {
    this.#server.off('event', this.#listener);
  }

  #tell(event) {
    const [pid, line] = LINES[event.type]?.(event) || [];
    if (line === undefined) return;
    this.#lines.push(line);
    console.log(`  ${style('dim', `pid ${String(pid).padEnd(7)}`)} ${line}`);
  }
}

function style(format, text) {
  return process.stdout.isTTY && !process.env.NO_COLOR ? styleText(format, text) : text;
}
