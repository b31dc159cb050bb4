import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createLogger } from '../../src/logging/index.ts';
import { MAX_BACKLOG_BYTES } from '../../src/logging/log-destination.ts';
import { bundle, scratch, start } from '../os/support.js';

const parse = (log) =>
  log
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function logged(options, write, streamProperties = {}) {
  const destination = Object.assign(new PassThrough(), streamProperties);
  const output = text(destination);
  const logger = createLogger({ destination, ...options });
  write(logger);
  await logger.close();
  destination.end();
  return output;
}

test('JSON records say who wrote them, whatever their fields claim', async () => {
  const log = await logged({}, (logger) => {
    logger.info('Boot', '100%s ready %d');
    logger.forProcess('com.example', 7).error('Crash', 'failed', { pid: 1, toString: 2, error: new TypeError('bad') });
  });
  const time = expect.any(Number);
  const error = { type: 'TypeError', message: 'bad', stack: expect.stringContaining('logger.test.js') };
  expect(parse(log)).toEqual([
    { level: 'info', time, process: 'system_server', pid: process.pid, tag: 'Boot', msg: '100%s ready %d' },
    { level: 'error', time, process: 'com.example', pid: 7, tag: 'Crash', msg: 'failed', _pid: 1, _toString: 2, error },
  ]);
});

test.each([
  [{ level: 'warn' }, /^[^\n]*"loud"[^\n]*\n$/],
  [{ format: 'silent' }, /^$/],
])('onRecord gets what %o does not write', async (options, written) => {
  const messages = [];
  const log = await logged({ ...options, onRecord: ({ msg }) => messages.push(msg) }, (logger) => {
    logger.trace('T', 'quiet');
    logger.warn('T', 'loud');
  });
  expect(log).toMatch(written);
  expect(messages).toEqual(['quiet', 'loud']);
});

test('a listener that throws is reported, and not to the caller', async () => {
  const onRecord = () => {
    throw new Error('my bug');
  };
  const log = await logged({ onRecord }, (logger) => logger.info('T', 'hello'));
  expect(parse(log).map(({ msg }) => msg)).toEqual(['hello', expect.stringContaining('my bug')]);
});

test('the pretty form prefixes every line and disarms control characters', async () => {
  const log = await logged({ format: 'pretty' }, (logger) => {
    logger.forProcess('app', 7).warn('T\n', 'a\x1b[2J\rb\x9b\u202e\té\nnext', { n: 1, stack: '  at f' });
  });
  expect(log.replace(/^\d\d:\d\d:\d\d\.\d{3} /gm, '').split('\n')).toEqual([
    'W app(7) T\\u000a: a\\u001b[2J\\u000db\\u009b\\u202e\té',
    'W app(7) T\\u000a: next n=1',
    'W app(7) T\\u000a:   at f',
    '',
  ]);
});

test('a terminal gets the pretty form, in colour unless NO_COLOR is set', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  const onTerminal = () => logged({}, (logger) => logger.error('T', 'hello'), { isTTY: true });
  vi.stubEnv('TERM', 'xterm');
  vi.stubEnv('NO_COLOR', undefined);
  expect(await onTerminal()).toContain('\x1b[31mE\x1b[0m');
  vi.stubEnv('NO_COLOR', '1');
  expect(await onTerminal()).toMatch(/^[\d:.]+ E system_server\(\d+\) T: hello\n$/);
});

test('a stalled stream holds a bounded backlog, and is told how much it missed', async () => {
  const destination = new PassThrough();
  const logger = createLogger({ destination });
  for (let count = 0; count < 1000; count++) logger.info('T', 'x'.repeat(10_000));
  expect(destination.writableLength).toBeLessThan(MAX_BACKLOG_BYTES + 11_000);
  const output = text(destination);
  await logger.close(30_000);
  destination.end();
  const records = parse(await output);
  expect(records.pop().msg).toContain(`Dropped ${1000 - records.length} log records`);
});

test('close gives up on a stalled stream, and leaves no listener on a healthy one', async () => {
  const stalled = createLogger({ destination: new Writable({ write() {} }) });
  stalled.info('T', 'stuck');
  await stalled.close(10);
  const destination = new PassThrough();
  await createLogger({ destination }).close();
  expect(destination.listenerCount('error')).toBe(0);
});

test('a descriptor gets every record and stays open', async () => {
  const file = join(scratch(), 'log');
  const destination = openSync(file, 'w');
  const logger = createLogger({ destination });
  for (const message of ['one', 'two', 'three']) logger.info('T', message);
  await logger.close(30_000);
  closeSync(destination);
  expect(parse(readFileSync(file, 'utf8')).map(({ msg }) => msg)).toEqual(['one', 'two', 'three']);
});

test('a non-blocking pipe gets more than it can hold at once', async () => {
  const fifo = join(scratch(), 'fifo');
  execFileSync('mkfifo', [fifo]);
  const fd = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
  const destination = openSync(fifo, constants.O_WRONLY | constants.O_NONBLOCK);
  const logger = createLogger({ destination });
  logger.info('T', 'é'.repeat(200_000));
  const output = text(new Socket({ fd, writable: false }));
  await logger.close(30_000);
  closeSync(destination);
  expect(parse(await output)[0].msg).toBe('é'.repeat(200_000));
});

test('a reader that has gone (EPIPE) does not end the daemon', async () => {
  const program = bundle(`
    import { once } from 'node:events';
    import { setImmediate } from 'node:timers/promises';
    import { createLogger } from './logging/index.ts';
    let records = 0;
    const logger = createLogger({ destination: 1, onRecord: () => records++ });
    await once(process.stdin.resume(), 'end');
    for (const _ of [1, 2, 3]) await setImmediate(logger.info('T', 'into the void'));
    await logger.close();
    process.exitCode = 40 + records;`);
  const { child, exited } = start(process.execPath, [program]);
  child.stdout.destroy().once('close', () => child.stdin.end());
  expect(await exited).toEqual([43, null]);
});

test.each([
  [{ level: 'loud' }, 'Unknown log level "loud"'],
  [{ format: 'xml' }, 'Unknown log format "xml"'],
  [{ destination: 'log.txt' }, 'a writable stream or a file descriptor'],
  [{ destination: -1 }, 'a writable stream or a file descriptor'],
])('%o is refused', (options, message) => {
  expect(() => createLogger(options)).toThrow(message);
});
