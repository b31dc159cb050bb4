import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageNameSchema } from '../manifest/schema.ts';
import { CommandError, usageError } from './failures.ts';

// The build puts this file in dist/.
const PACKAGE_ROOT = fileURLToPath(new URL('..', import.meta.url));
const TEMPLATE = join(PACKAGE_ROOT, 'dist/template');
const PLACEHOLDERS = { name: 'my-app', packageName: 'com.example.myapp' };
const TOOLS = ['@types/node', 'typescript', 'vitest'];

/** Writes the template to `dir`, and returns the app's package. If any of its files is there already, writes none. */
export function createApp(dir: string, chosenPackage: string | undefined): string {
  const name = nameAfter(basename(resolve(dir)));
  const packageName = chosenPackage ?? `com.example.${name.replaceAll('-', '')}`;
  const { error } = packageNameSchema.safeParse(packageName);
  if (error) throw usageError(`--package ${error.issues[0]?.message}, not "${packageName}".`);
  if (statSync(dir, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new CommandError(`${dir} is a file. Name a folder.`);
  }

  const files = new Map<string, string | Buffer>(fillTemplate(name, packageName));
  const own = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
  const tarball = `vendor/nodebinder-${own.version}.tgz`;
  const taken = [...new Set([...files.keys(), tarball].flatMap((path) => obstacleTo(dir, path) ?? []))];
  if (taken.length > 0) {
    throw new CommandError(`${dir} already has ${taken.join(', ')}. Nothing was written; name a new folder.`);
  }

  const appPackage = {
    ...JSON.parse(files.get('package.json') as string),
    dependencies: { nodebinder: `file:${tarball}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, own.devDependencies[tool]])),
  };
  files.set('package.json', `${JSON.stringify(appPackage, null, 2)}\n`);
  files.set(tarball, packOwnCopy(own));
  for (const [path, content] of files) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content, { flag: 'wx' });
  }
  return packageName;
}

/** The file itself if it exists, or a file that stands where one of its folders must go. */
function obstacleTo(dir: string, path: string): string | undefined {
  for (let part = path; part !== '.'; part = dirname(part)) {
    if (existsSync(join(dir, part)))
      return part === path || !statSync(join(dir, part)).isDirectory() ? part : undefined;
  }
  return undefined;
}

/** A name that npm accepts: "My Café" gives "my-cafe". */
function nameAfter(folder: string): string {
  const plain = folder.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return plain.match(/[a-z0-9]+/g)?.join('-') ?? PLACEHOLDERS.name;
}

function fillTemplate(name: string, packageName: string): [path: string, text: string][] {
  return readdirSync(TEMPLATE, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(TEMPLATE, path)).isFile())
    .map((path) => [
      // npm leaves a .gitignore out of a package.
      path === 'gitignore' ? '.gitignore' : path,
      readFileSync(join(TEMPLATE, path), 'utf8')
        .replaceAll(PLACEHOLDERS.name, name)
        .replaceAll(PLACEHOLDERS.packageName, packageName),
    ]);
}

/**
 * A version range would send npm to a registry, where the name is not ours, and the tarball or clone that this copy
 * came from may be gone. So the app carries its own.
 */
function packOwnCopy({ scripts: _, ...own }: { files: string[]; scripts?: unknown }): Buffer {
  const staging = mkdtempSync(join(tmpdir(), 'nodebinder-init-'));
  try {
    for (const path of [...own.files, 'README.md', 'LICENSE']) {
      const source = join(PACKAGE_ROOT, path);
      if (existsSync(source)) cpSync(source, join(staging, 'package', path), { recursive: true, dereference: true });
    }
    writeFileSync(join(staging, 'package/package.json'), `${JSON.stringify(own, null, 2)}\n`);
    // The variable keeps macOS from adding files of its own.
    const env = { ...process.env, COPYFILE_DISABLE: '1' };
    execFileSync('tar', ['-czf', 'own.tgz', 'package'], { cwd: staging, env, stdio: 'pipe' });
    return readFileSync(join(staging, 'own.tgz'));
  } catch (error) {
    throw new CommandError(`nodebinder could not be packed for the app, which takes tar: ${(error as Error).message}`);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
