import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import type { Reporter } from './diagnostics.ts';
import { SourceFile } from './source-file.ts';

const MAX_FILE_BYTES = 1024 * 1024;
const DOS_END_OF_FILE = '\x1a';

/** Reads a file in whatever encoding an editor saved it. Returns nothing, having said why, if it cannot. */
export function readSource(
  path: string,
  legacyEncoding: string | undefined,
  reporter: Reporter,
): SourceFile | undefined {
  let bytes: Buffer;
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return reporter.fileError(path, 'this is not a regular file', 'name an .aidl file');
    if (stats.size > MAX_FILE_BYTES) {
      const message = `the file has ${stats.size} bytes, over the limit of ${MAX_FILE_BYTES}`;
      return reporter.fileError(path, message, 'move some of its types into files of their own');
    }
    bytes = readFileSync(path);
  } catch (error) {
    return reporter.fileError(path, `cannot read the file: ${(error as Error).message}`, 'check its permissions');
  }

  const unicode = detectUnicode(bytes);
  const text = unicode ? decode(bytes, unicode) : decodeLegacy(bytes, legacyEncoding);
  const content = text.endsWith(DOS_END_OF_FILE) ? text.slice(0, -1) : text;
  const source = new SourceFile(path, content.replace(/\r\n?/g, '\n'));
  if (!unicode && !legacyEncoding) {
    const start = source.text.search(/\P{ASCII}/u);
    reporter.warning(
      { source, start, end: start + 1 },
      'the file is not UTF-8, so its comments were read as Windows-1252',
      'save it as UTF-8, or name its encoding with --encoding',
    );
  }
  return source;
}

function detectUnicode(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  // Every AIDL file starts with an ASCII character, so UTF-16 shows even without a byte-order mark.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return isUtf8(bytes) || (first === 0xef && second === 0xbb) ? 'utf-8' : undefined;
}

/** A guess is made line by line, as a file may be UTF-8 but for what another editor added. */
function decodeLegacy(bytes: Buffer, encoding: string | undefined): string {
  if (encoding) return decode(bytes, encoding);
  return bytes.toString('latin1').replace(/[\x80-\xff].*/g, (text) => {
    const line = Buffer.from(text, 'latin1');
    return decode(line, isUtf8(line) ? 'utf-8' : 'windows-1252');
  });
}

function decode(bytes: Buffer, encoding: string): string {
  // Without `stream`, some Node releases read Windows-1252 as Latin-1 and lose its quotes and dashes.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
