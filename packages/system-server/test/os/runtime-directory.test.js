import { once } from 'node:events';
import fs from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isListening } from '../../src/os/directory-lock.ts';
import { claimRuntimeDirectory, MAX_DIRECTORY_BYTES } from '../../src/os/runtime-directory.ts';
import { bundle, scratch, start } from './support.js';

async function claim(dir) {
  const claimed = await claimRuntimeDirectory(dir);
  onTestFinished(() => {
    claimed.release();
    // A claim whose lock a test has taken away rightly leaves its directory alone.
    if (dir === undefined) fs.rmSync(claimed.dir, { recursive: true, force: true });
  });
  return claimed;
}

async function listenAt(path) {
  const server = createServer((socket) => socket.destroy()).listen(path);
  onTestFinished(() => server.close());
  await once(server, 'listening');
}

const modeOf = (path) => fs.statSync(path).mode & 0o7777;
const contents = (dir) => fs.readdirSync(dir, { recursive: true }).sort();

const CONTENDER = `
  import { once } from 'node:events';
  import { createServer } from 'node:net';
  import { claimRuntimeDirectory } from './os/runtime-directory.ts';
  process.stdin.on('data', async () => {
    try {
      const claimed = await claimRuntimeDirectory(process.argv[2]);
      await once(createServer().listen(claimed.socketPath(1)), 'listening');
      console.log(JSON.stringify({ winner: process.pid }));
    } catch ({ code, pid }) {
      console.log(JSON.stringify({ code, pid }));
    }
  });
  console.log('"ready"');`;

test('a temporary directory is private, and is removed with all that is in it', async () => {
  const claimed = await claim();
  expect(modeOf(claimed.dir)).toBe(0o700);
  fs.writeFileSync(join(claimed.cacheDir, 'entry'), '');
  claimed.release();
  expect(fs.existsSync(claimed.dir)).toBe(false);
});

test('a TMPDIR too long for sockets is passed over', async () => {
  vi.stubEnv('TMPDIR', join(scratch(), 'x'.repeat(100)));
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await isListening((await claim()).systemSocketPath)).toBe(true);
});

test("release removes every socket, and keeps the cache and the user's files", async () => {
  const dir = join(scratch(), 'a', 'b');
  const claimed = await claim(dir);
  expect(modeOf(dir)).toBe(0o700);
  fs.writeFileSync(join(dir, 'notes.sock'), '');
  await listenAt(claimed.socketPath(1));
  await listenAt(claimed.socketPath(2));
  claimed.removeSocket(2);
  expect(fs.existsSync(claimed.socketPath(2))).toBe(false);
  claimed.release();
  expect(contents(dir)).toEqual(['cache', 'notes.sock']);
});

test('a connection made before there is a handler arrives paused, with its data', async () => {
  const claimed = await claim();
  await once(connect(join(claimed.dir, 'system.sock')).end('early'), 'finish');
  await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
  const socket = await new Promise((resolve) => claimed.accept(resolve));
  expect(socket.bytesRead).toBe(0);
  expect(await text(socket)).toBe('early');
});

test('pitfalls 9 and 24: of daemons racing over fresh or stale files one wins, and the rest name it', async () => {
  const dir = join(scratch(), 'run');
  const program = bundle(CONTENDER);
  let daemons = Array.from({ length: 8 }, () => start(process.execPath, [program, dir]));
  await Promise.all(daemons.map((daemon) => daemon.next()));
  while (daemons.length > 0) {
    for (const { child } of daemons) child.stdin.write('go');
    const results = await Promise.all(daemons.map((daemon) => daemon.next()));
    const winners = daemons.filter((_, index) => results[index].winner);
    expect(winners).toHaveLength(1);
    daemons = daemons.filter((daemon) => daemon !== winners[0]);
    expect(results.filter((result) => !result.winner)).toEqual(
      daemons.map(() => ({ code: 'ERR_DAEMON_RUNNING', pid: winners[0].child.pid })),
    );
    expect(await isListening(join(dir, 'system.sock'))).toBe(true);
    await winners[0].kill();
  }
  (await claim(dir)).release();
  expect(contents(dir)).toEqual(['cache']);
});

test('a stopped daemon keeps its directory', async () => {
  const dir = scratch();
  const daemon = start(process.execPath, [bundle(CONTENDER), dir]);
  await daemon.next();
  daemon.child.stdin.write('go');
  await daemon.next();
  daemon.child.kill('SIGSTOP');
  await expect(claim(dir)).rejects.toThrow(`Another daemon (pid ${daemon.child.pid}) is already running in ${dir}`);
});

test("pitfall 25: a daemon whose directory was deleted leaves its successor's files alone", async () => {
  const first = await claim();
  fs.rmSync(first.dir, { recursive: true });
  const second = await claim(first.dir);
  expect(second.socketPath(1)).not.toBe(first.socketPath(1));
  await listenAt(second.socketPath(1));
  const before = contents(second.dir);
  first.removeSocket(1);
  first.release();
  expect(contents(second.dir)).toEqual(before);
});

test('a system.sock that answers is respected even when the lock was deleted', async () => {
  const { dir, systemSocketPath } = await claim();
  fs.rmSync(join(dir, '.live'), { recursive: true });
  await expect(claim(dir)).rejects.toMatchObject({ code: 'ERR_DAEMON_RUNNING' });
  expect(await isListening(systemSocketPath)).toBe(true);
});

test('pitfall 23: the longest directory works, and one byte more is refused with the limit', async () => {
  const base = scratch();
  const longest = join(base, `é${'x'.repeat(MAX_DIRECTORY_BYTES - Buffer.byteLength(base) - 3)}`);
  await expect(claim(`${longest}x`)).rejects.toMatchObject({
    code: 'ERR_DIRECTORY_TOO_LONG',
    message: expect.stringContaining(`${MAX_DIRECTORY_BYTES + 1} bytes, and the limit is ${MAX_DIRECTORY_BYTES}`),
  });
  expect(contents(base)).toEqual([]);
  const claimed = await claim(longest);
  await listenAt(claimed.socketPath(36 ** 7 - 1));
  expect(fs.statSync(claimed.socketPath(36 ** 7 - 1)).isSocket()).toBe(true);
  expect(() => claimed.socketPath(36 ** 7)).toThrow(RangeError);
});

test('an empty directory of our own is made private', async () => {
  const dir = scratch();
  fs.chmodSync(dir, 0o755);
  await claim(dir);
  expect(modeOf(dir)).toBe(0o700);
});

test.each([
  ['is open and holds files', 0o755, ['notes']],
  ['is shared, as /tmp is', 0o1777, []],
])('a directory that %s is refused and not touched', async (_, mode, files) => {
  const dir = scratch();
  for (const file of files) fs.writeFileSync(join(dir, file), '');
  fs.chmodSync(dir, mode);
  await expect(claim(dir)).rejects.toThrow(`open to other users (mode ${mode.toString(8)})`);
  expect([modeOf(dir), contents(dir)]).toEqual([mode, files]);
});

test.runIf(process.geteuid() === 0)("another user's directory or link is refused (needs root)", async () => {
  const dir = scratch();
  fs.chownSync(dir, 12345, 12345);
  await expect(claim(dir)).rejects.toThrow('belongs to another user (uid 12345');
  const link = join(scratch(), 'link');
  fs.symlinkSync(scratch(), link);
  fs.lchownSync(link, 12345, 12345);
  await expect(claim(link)).rejects.toMatchObject({ code: 'ERR_DIRECTORY_UNSAFE' });
});

test.each(['system.sock', 'cache', '.live', '.live/notes.txt'])(
  "a user's file at %s is named and kept",
  async (name) => {
    const dir = scratch();
    fs.mkdirSync(join(dir, name, '..'), { recursive: true });
    fs.writeFileSync(join(dir, name), 'mine');
    const before = contents(dir);
    await expect(claim(dir)).rejects.toMatchObject({
      code: 'ERR_DIRECTORY_UNUSABLE',
      message: expect.stringContaining(join(dir, name)),
    });
    expect(contents(dir)).toEqual(before);
  },
);
