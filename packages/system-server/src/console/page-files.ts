import { readFile } from 'node:fs/promises';

/** The page can load and reach nothing but the console, and runs no script that is not the console's file. */
export const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
} as const;

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/main.js', 'main.js', 'text/javascript'],
  ['/main.css', 'main.css', 'text/css'],
] as const;

export interface PageFile {
  readonly type: string;
  readonly body: Buffer;
}

/** By path. The build puts them in a folder beside whichever file this ends up in. */
export async function readPageFiles(token: string): Promise<Map<string, PageFile>> {
  const files = new Map<string, PageFile>();
  for (const [path, name, type] of FILES) {
    const text = await readFile(new URL(`./console/${name}`, import.meta.url), 'utf8');
    files.set(path, { type, body: Buffer.from(path === '/' ? text.replaceAll('TOKEN', token) : text) });
  }
  return files;
}
