import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { CLI, ROOT } from '../support/apps.js';
import { stepsOf } from './markdown.js';
import { Terminal, userEnvironment } from './terminal.js';

const README = join(ROOT, 'README.md');

test("the README's example prints what the README says, and its types check", async () => {
  const dir = mkdtempSync(join(tmpdir(), 'nb-readme-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFiles(dir, { 'package.json': { type: 'module' } });
  mkdirSync(join(dir, 'node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, join(dir, 'node_modules/nodebinder'));
  symlinkSync(CLI, join(dir, 'node_modules/.bin/nodebinder'));
  const terminal = new Terminal(dir, userEnvironment(dir));

  const steps = stepsOf(README);
  expect(steps.map(({ command }) => command)).toContain('node main.js');
  for (const { path, text, command, output } of steps) {
    if (path) writeFiles(dir, { [path]: text });
    else expect(await terminal.run(command)).toMatch(output);
  }
  await terminal.run(
    `"${ROOT}/node_modules/.bin/tsc" --noEmit --checkJs --skipLibCheck --module nodenext index.ts main.js`,
  );
});
