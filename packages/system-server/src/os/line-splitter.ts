import { StringDecoder } from 'node:string_decoder';

export const MAX_LINE_LENGTH = 8192;

/** Turns UTF-8 chunks into lines. A line over `MAX_LINE_LENGTH` comes in several pieces. */
export class LineSplitter {
  readonly #decoder = new StringDecoder('utf8');
  readonly #onLine: (line: string) => void;
  #partial = '';

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  write(chunk: Buffer): void {
    const text = this.#partial + this.#decoder.write(chunk);
    let start = 0;
    for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
      this.#onLine(this.#shorten(text.slice(start, text[end - 1] === '\r' ? end - 1 : end)));
      start = end + 1;
    }
    this.#partial = this.#shorten(text.slice(start));
  }

  end(): void {
    const rest = this.#partial + this.#decoder.end();
    this.#partial = '';
    if (rest !== '') this.#onLine(this.#shorten(rest));
  }

  /** Emits pieces from the front of `line`, and returns the rest once it fits. */
  #shorten(line: string): string {
    let rest = line;
    while (rest.length > MAX_LINE_LENGTH) {
      const splitsPair = (rest.codePointAt(MAX_LINE_LENGTH - 1) as number) > 0xffff;
      const length = splitsPair ? MAX_LINE_LENGTH - 1 : MAX_LINE_LENGTH;
      this.#onLine(rest.slice(0, length));
      rest = rest.slice(length);
    }
    return rest;
  }
}
