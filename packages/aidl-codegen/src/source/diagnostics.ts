import type { Span } from './source-file.ts';

/** Something that the compiler has to say. Only an error stops it from writing its output. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning' | 'note';
  readonly message: string;
  /** What to do about it. */
  readonly hint: string;
  readonly file: string;
  /** Absent when it concerns the file as a whole. `line` and `column` count from 1. */
  readonly position?: {
    readonly line: number;
    readonly column: number;
    readonly length: number;
    readonly lineText: string;
  };
}

/** For each severity. More than this would bury the first, which often causes the rest. */
const MAX_DIAGNOSTICS = 200;
const MAX_SHOWN_COLUMNS = 160;

/** Collects diagnostics. Its methods return `undefined`, so that `return reporter.error(...)` gives up on a value. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  readonly #counts = { error: 0, warning: 0, note: 0 };

  get errorCount(): number {
    return this.#counts.error;
  }

  error(span: Span, message: string, hint: string): undefined {
    this.#report('error', span, message, hint);
  }

  warning(span: Span, message: string, hint: string): undefined {
    this.#report('warning', span, message, hint);
  }

  note(span: Span, message: string, hint: string): undefined {
    this.#report('note', span, message, hint);
  }

  fileError(file: string, message: string, hint: string): undefined {
    if (++this.#counts.error <= MAX_DIAGNOSTICS) this.diagnostics.push({ severity: 'error', message, hint, file });
  }

  fileWarning(file: string, message: string, hint: string): undefined {
    if (++this.#counts.warning <= MAX_DIAGNOSTICS) this.diagnostics.push({ severity: 'warning', message, hint, file });
  }

  #report(severity: Diagnostic['severity'], { source, start, end }: Span, message: string, hint: string): void {
    if (++this.#counts[severity] > MAX_DIAGNOSTICS) return;
    const position = { ...source.locate(start), length: end - start };
    this.diagnostics.push({ severity, message, hint, file: source.path, position });
  }
}

/** Renders a diagnostic for a terminal: where, what, the source line with a caret, and the hint. */
export function formatDiagnostic({ severity, message, hint, file, position }: Diagnostic): string {
  if (!position) return `${file}: ${severity}: ${message}\n  hint: ${hint}`;

  const { line, column, length, lineText } = position;
  const skipped = column > MAX_SHOWN_COLUMNS ? column - MAX_SHOWN_COLUMNS / 2 : 0;
  const shown = lineText.slice(skipped, skipped + MAX_SHOWN_COLUMNS).replace(/[^\P{Cc}\t]/gu, '\ufffd');
  const before = shown.slice(0, column - 1 - skipped);
  const underline = '~'.repeat(Math.max(0, Math.min(length, shown.length - before.length) - 1));
  return [
    `${file}:${line}:${column}: ${severity}: ${message}`,
    `  ${line} | ${shown}`,
    // Tabs are kept, so that the caret lines up at any tab width.
    `  ${' '.repeat(String(line).length)} | ${before.replace(/[^\t]/gu, ' ')}^${underline}`,
    `  hint: ${hint}`,
  ].join('\n');
}
