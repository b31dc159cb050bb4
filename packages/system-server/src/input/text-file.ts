import { readFileSync, statSync } from 'node:fs';
import { InputError } from './problems.ts';

const MAX_FILE_BYTES = 4 * 1024 * 1024;

/** Reads a file as people save them. The result has no byte-order mark, and every line ends in `\n`. */
export function readTextFile(file: string): string {
  return decodeText(readBytes(file), file);
}

/** Returns a function from an offset in `text` to its 1-based line. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];
  return (offset) => {
    let low = 0;
    let high = starts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}

function readBytes(file: string): Buffer {
  let message: string;
  try {
    const stats = statSync(file);
    if (!stats.isFile())
      message = stats.isDirectory() ? 'This is a folder, not a file.' : 'This is not a regular file.';
    else if (stats.size > MAX_FILE_BYTES) message = `The file has ${stats.size} bytes; the limit is ${MAX_FILE_BYTES}.`;
    else return readFileSync(file);
  } catch (error) {
    const { code, message: reason } = error as NodeJS.ErrnoException;
    message = code === 'ENOENT' ? 'There is no such file.' : `The file cannot be read (${reason}).`;
  }
  throw new InputError({ file, message });
}

function decodeText(bytes: Buffer, file: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return normalizeLineEnds(decode(bytes, encoding, true));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_ENCODING_NOT_SUPPORTED') {
      throw new InputError({
        file,
        line: 1,
        message: `The encoding "${encoding}" is not supported. Save it as UTF-8.`,
      });
    }
    const lossy = normalizeLineEnds(decode(bytes, encoding, false));
    const line = lineFinder(lossy)(lossy.indexOf('\uFFFD'));
    throw new InputError({ file, line, message: `This line is not valid ${encoding}. Save the file as UTF-8.` });
  }
}

function decode(bytes: Buffer, encoding: string, fatal: boolean): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** The bytes outrank an XML declaration, which editors leave as it was when they convert a file. */
function detectEncoding(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) return 'UTF-32';
  if (start.startsWith('efbbbf')) return 'UTF-8';
  // Without a mark, the zero half of the first character, which is ASCII, gives UTF-16 away.
  if (/^(fffe|..00)/.test(start)) return 'UTF-16LE';
  if (/^(feff|00)/.test(start)) return 'UTF-16BE';
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/.exec(bytes.toString('latin1', 0, 256))?.[1];
  return declared === undefined || /^utf/i.test(declared) ? 'UTF-8' : declared;
}

function normalizeLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}
