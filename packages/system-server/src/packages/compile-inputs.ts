import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse } from 'jsonc-parser';

export function hash(...parts: (string | Uint8Array)[]): string {
  const digest = createHash('sha256');
  for (const part of parts) digest.update(part).update('\0');
  return digest.digest('hex').slice(0, 24);
}

/** The files that decide a compile's result, each with a fingerprint of its content, or null if it is absent. */
export class CompileInputs {
  readonly fingerprints: Record<string, string | null> = {};

  /** Whether a saved `fingerprints` still describes the disk. Content is compared, as times can stay or go back. */
  static areCurrent(stampFile: string): boolean {
    try {
      const saved = Object.entries(JSON.parse(readFileSync(stampFile, 'utf8')));
      return (
        saved.length > 0 && saved.every(([path, fingerprint]) => read(path)?.fingerprint === (fingerprint ?? undefined))
      );
    } catch {
      return false;
    }
  }

  /** Returns the very bytes that were fingerprinted, so that an edit during the compile is seen the next time. */
  add(path: string): Buffer | undefined {
    const file = read(path);
    this.fingerprints[path] = file?.fingerprint ?? null;
    return file?.bytes;
  }

  addOutput(path: string, bytes: Uint8Array): void {
    this.fingerprints[path] = hash(path, bytes);
  }

  /** The settings that apply to a source file. */
  addSettingsFor(file: string): void {
    for (const dir of ancestors(dirname(file))) {
      this.#addOnce(join(dir, 'package.json'));
      this.#addTsconfig(join(dir, 'tsconfig.json'));
    }
  }

  /** Every place where the package could be installed, so that an install, an update or a new link is noticed. */
  addPackage(specifier: string, fromDir: string): void {
    const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
    for (const dir of ancestors(fromDir)) this.#addOnce(join(dir, 'node_modules', name, 'package.json'));
  }

  #addOnce(path: string): Buffer | undefined {
    return path in this.fingerprints ? undefined : this.add(path);
  }

  #addTsconfig(path: string): void {
    const bases: unknown[] = [parse(this.#addOnce(path)?.toString() ?? '')?.extends].flat();
    for (const base of bases.filter((entry) => typeof entry === 'string')) {
      if (!/^[./]/.test(base)) this.addPackage(base, dirname(path));
      else this.#addTsconfig(resolve(dirname(path), base.endsWith('.json') ? base : `${base}.json`));
    }
  }
}

function read(path: string): { bytes: Buffer; fingerprint: string } | undefined {
  try {
    const bytes = readFileSync(path);
    return { bytes, fingerprint: hash(realpathSync(path), bytes) };
  } catch {
    return undefined;
  }
}

function ancestors(dir: string): string[] {
  return dirname(dir) === dir ? [dir] : [dir, ...ancestors(dirname(dir))];
}
