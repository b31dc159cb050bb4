/** The decoded text of one file, with `\n` line ends. */
export class SourceFile {
  readonly path: string;
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  /** Lines and columns count from 1. */
  locate(offset: number): { line: number; column: number; lineText: string } {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    const index = this.#lineStarts.findLastIndex((start) => start <= offset);
    const start = this.#lineStarts[index] ?? 0;
    const end = (this.#lineStarts[index + 1] ?? this.text.length + 1) - 1;
    return { line: index + 1, column: offset - start + 1, lineText: this.text.slice(start, end) };
  }
}

export interface Span {
  readonly source: SourceFile;
  readonly start: number;
  readonly end: number;
}

export function spanning(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}
