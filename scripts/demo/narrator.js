import { once } from 'node:events';
import { styleText } from 'node:util';

const PATIENCE_MS = 30_000;

const classOf = (component) => component.slice(component.lastIndexOf('.') + 1);
const firstSentence = (text) => text.replace(/(?<=\.) .*/, '');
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
  'job-started': ({ job }) => [process.pid, `job ${job.id} is due`],
  'notification-posted': ({ notification }) => [process.pid, `notification: ${describeNotification(notification)}`],
  'notification-removed': ({ reason }) => [process.pid, `notification removed: ${reason}`],
  toast: ({ client, text }) => [client.pid, `toast: ${text}`],
  log: ({ record }) => record.process !== 'system_server' && [record.pid, `${record.tag}: ${record.msg}`],
};

/** Prints the system's events as they happen, and lets the story wait for the lines that it expects. */
export class Narrator {
  #server;
  #lines = [];
  /** What each text view said last, by its id. */
  #texts = new Map();
  #listener = (event) => this.#tell(event);

  constructor(server) {
    this.#server = server;
    server.on('event', this.#listener);
  }

  chapter(title) {
    console.log(`\n${style('bold', title)}`);
    this.#lines = [];
  }

  /** Rejects unless each pattern comes to match a line of this chapter. */
  async expect(...patterns) {
    for (const pattern of patterns) await this.until(pattern, () => this.#lines.some((line) => pattern.test(line)));
  }

  async until(what, holds) {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    while (!holds()) {
      await once(this.#server, 'event', { signal }).catch(() => {
        throw new Error(`The demo never saw ${what}.`);
      });
    }
  }

  stop() {
    this.#server.off('event', this.#listener);
  }

  #tell(event) {
    if (event.type === 'screen-changed') this.#tellChangedTexts(event.screen?.views ?? []);
    const [pid, line] = LINES[event.type]?.(event) || [];
    if (line !== undefined) this.#print(pid, line);
  }

  #tellChangedTexts(views) {
    for (const { id, text } of views.filter(({ type }) => type === 'text')) {
      const before = this.#texts.get(id) ?? text;
      this.#texts.set(id, text);
      if (text !== before) this.#print(this.#server.activities.top().pid, `screen: ${firstSentence(text)}`);
    }
  }

  #print(pid, line) {
    this.#lines.push(line);
    console.log(`  ${style('dim', `pid ${String(pid).padEnd(7)}`)} ${line}`);
  }
}

function describeNotification({ title, text, progress, inbox }) {
  const percent = progress && `${Math.round((100 * progress.value) / progress.max)}%`;
  return [title, text, percent, ...(inbox?.lines ?? []), inbox?.summary].filter(Boolean).join(', ');
}

function style(format, text) {
  return process.stdout.isTTY && !process.env.NO_COLOR ? styleText(format, text) : text;
}
