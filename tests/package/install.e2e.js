// The committed tree as users get it: cloned, packed and installed outside this checkout.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { stepsOf, tokensOf } from '../docs/markdown.js';
import { Terminal, userEnvironment } from '../docs/terminal.js';
import { ROOT } from '../support/apps.js';

const { version, scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const NODE_PACKAGE = `node-${process.platform}-${process.arch}`;
const MANAGERS = { npm: 'npm', pnpm: /npx --yes pnpm@\S+/.exec(scripts.setup)[0] };

const base = realpathSync(mkdtempSync(join(tmpdir(), 'nb-package-')));
const clone = join(base, 'nodebinder');
const tarball = join(base, `nodebinder-${version}.tgz`);
const SOURCES = { tarball, 'git URL': `git+${pathToFileURL(clone)}` };

beforeAll(() => {
  const run = (cwd, file, ...args) => execFileSync(file, args, { cwd, env: userEnvironment(base), stdio: 'pipe' });
  run(base, 'git', 'clone', ROOT, clone);
  run(clone, 'npm', 'run', 'setup');
  run(clone, 'npm', 'pack', '--pack-destination', base);
  run(base, 'npm', 'install', '--prefix', join(base, 'node24'), `${NODE_PACKAGE}@24`);
});
afterAll(() => rmSync(base, { recursive: true, force: true }));

/** Every process that a test starts inherits its home, as TMPDIR. */
function processesUnder(dir) {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .filter((pid) => {
      try {
        return readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`TMPDIR=${dir}`);
      } catch {
        return false;
      }
    });
}

/** The README's, and the line that pnpm asks for when it is given a git URL. */
function pnpmSettings() {
  const { text } = tokensOf(join(clone, 'README.md'), 'code').find(({ lang }) => lang === 'yaml');
  const commit = execFileSync('git', ['rev-parse', 'HEAD'], { cwd: clone, encoding: 'utf8' }).trim();
  return `${text}\n  "nodebinder@${SOURCES['git URL']}#${commit}": true\n`;
}

afterEach(() => expect.poll(() => processesUnder(base), { timeout: 10_000 }).toEqual([]));

test('publint finds nothing wrong with the tarball', async () => {
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  });
  expect(messages).toEqual([]);
});

// Each two of the three choices meet once.
test.each([
  ['tarball', 'npm', 'this Node'],
  ['git URL', 'npm', 'Node 24'],
  ['tarball', 'pnpm', 'Node 24'],
  ['git URL', 'pnpm', 'this Node'],
])(
  'the %s, with %s on %s, makes an app that is served, called, killed and called again',
  async (source, name, node) => {
    const home = mkdtempSync(join(base, 'u'));
    const manager = MANAGERS[name];
    const nodeDirs = node === 'Node 24' ? [join(base, 'node24/node_modules', NODE_PACKAGE, 'bin')] : [];
    const terminal = new Terminal(home, userEnvironment(home, ...nodeDirs));
    expect(await terminal.run('node --version')).toMatch(node === 'Node 24' ? /^v24\./ : process.version);

    writeFiles(home, { 'project/package.json': { private: true } });
    if (name === 'pnpm') writeFiles(home, { 'project/pnpm-workspace.yaml': pnpmSettings() });
    await terminal.run('cd project');
    await terminal.run(`${manager} add "${SOURCES[source]}"`);
    await terminal.run('node_modules/.bin/nodebinder init "../my café"');
    await terminal.run('cd "../my café"');
    rmSync(join(home, 'project/node_modules'), { recursive: true });

    await terminal.run(`${manager} install`);
    await terminal.run('export PATH="$PWD/node_modules/.bin:$PATH"');
    await terminal.run(`${manager} run stubs`);
    await terminal.run(`${manager} run typecheck`);
    await terminal.run('tsc --skipLibCheck false --module preserve --moduleResolution bundler');
    expect(await terminal.run(`${manager} test`)).toMatch(/3 passed/);

    expect(await terminal.run('node client.js', { fails: true })).toMatch(/^.*No system_server is running.*\n$/);

    const daemon = terminal.start(`${manager} start`);
    await daemon.printed(/Ready in/);
    expect(await terminal.run('node client.js Ada')).toBe('Hello, Ada!\n');
    expect(await terminal.run('nodebinder call GreeterService greet Grace')).toBe('"Hello, Grace!"\n');

    const findProcess = async () => JSON.parse(await terminal.run('nodebinder ps --json'))[0];
    const first = await findProcess();
    expect(first.name).toBe('com.example.mycafe');
    expect(realpathSync(`/proc/${first.pid}/exe`).startsWith(base)).toBe(node === 'Node 24');
    process.kill(first.pid, 'SIGKILL');
    await daemon.printed(/killed by SIGKILL/);
    expect(await terminal.run('node client.js Ada')).toBe('Hello, Ada!\n');
    expect(await terminal.run('nodebinder call GreeterService greet Grace')).toBe('"Hello, Grace!"\n');
    expect((await findProcess()).pid).not.toBe(first.pid);

    const entry = join(home, 'my café/src/index.ts');
    const code = readFileSync(entry, 'utf8');
    const line = code.split('\n').findIndex((text) => text.includes('return `Hello')) + 1;
    writeFileSync(entry, code.replace('return `Hello', 'throw new Error("boom"); $&'));
    await daemon.printed(/Updated com\.example\.mycafe/);
    expect(await terminal.run('node client.js', { fails: true })).toBe('RemoteException: Error: boom\n');
    await daemon.printed(/Greeter\.greet\(\), called by an outside program/);
    await daemon.printed(new RegExp(`at Greeter.greet \\(${entry}:${line}:`));

    await terminal.run('nodebinder shutdown');
    expect(await daemon.exited).toBe(0);
  },
);

test('the tutorial does what it says', async () => {
  const home = join(base, 'reader');
  mkdirSync(home);
  const terminal = new Terminal(clone, userEnvironment(home));
  let daemon;
  for (const { path, text, command, output, fails } of stepsOf(join(clone, 'docs/tutorial.md'))) {
    if (path) {
      const seen = daemon.output.length;
      writeFiles(join(base, 'hello'), { [path]: text });
      if (/^(?:src|aidl)\//.test(path)) await daemon.printed(/Updated com\.example\.hello/, seen);
    } else if (command === 'npm start') {
      daemon = terminal.start(command);
      await daemon.printed(output);
    } else {
      expect(await terminal.run(command, { fails }), command).toMatch(output);
    }
  }
  expect(await daemon.exited).toBe(0);
});
