import type { Reporter } from '../source/diagnostics.ts';
import type { SourceFile } from '../source/source-file.ts';
import type { Name } from './tree.ts';

export interface Token extends Name {
  readonly kind: 'identifier' | 'keyword' | 'number' | 'string' | 'char' | 'symbol' | 'end';
  /** The text of the doc comment just before it, without the comment's own marks. */
  readonly doc: string | undefined;
}

const KEYWORDS = new Set(
  'package import interface parcelable enum union const oneway in out inout true false'.split(' '),
);

const SPACE = /[ \t\n\f\v]+|\/\/[^\n]*/y;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['identifier', /[A-Za-z_]\w*/y],
  // Wider than the grammar, so that a malformed number is reported whole.
  ['number', /0[xX]\w*|\.?\d[\w.]*(?:(?<=[eE])[+-]\w+)?/y],
  // `>` stands alone because `>>` may close two lists of type arguments; expressions join it up again.
  ['symbol', /<<|<=|==|!=|&&|\|\||[{}()[\]<>;,.=@+\-*/%&|^!~]/y],
  ['string', /"[^"\n]*"/y],
  ['char', /'[^'\n]*'/y],
];

/** Splits a file into tokens. A stray character ends the work, since nothing after it can be trusted. */
export function tokenize(source: SourceFile, reporter: Reporter): Token[] | undefined {
  const { text } = source;
  const tokens: Token[] = [];
  let doc: string | undefined;
  let start = 0;

  while (start < text.length) {
    SPACE.lastIndex = start;
    if (SPACE.test(text)) {
      start = SPACE.lastIndex;
    } else if (text.startsWith('/*', start)) {
      const close = text.indexOf('*/', start + 2);
      if (close < 0)
        return reporter.error({ source, start, end: start + 2 }, 'this comment never ends', "close it with '*/'");
      const body = text.slice(start + 2, close);
      if (body.startsWith('*') || body.includes('@deprecated')) doc = cleanDoc(body);
      start = close + 2;
    } else {
      const token = matchToken(source, start, doc);
      if (!token) return reportStray(source, start, reporter);
      tokens.push(token);
      doc = undefined;
      start = token.end;
    }
  }
  const end = text.trimEnd().length;
  tokens.push({ source, start: end, end, kind: 'end', text: '', doc: undefined });
  return tokens;
}

function matchToken(source: SourceFile, start: number, doc: string | undefined): Token | undefined {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    if (!pattern.test(source.text)) continue;
    const text = source.text.slice(start, pattern.lastIndex);
    return { source, start, end: pattern.lastIndex, kind: KEYWORDS.has(text) ? 'keyword' : kind, text, doc };
  }
  return undefined;
}

function cleanDoc(body: string): string | undefined {
  let end = body.length;
  while (body[end - 1] === '*') end--;
  const lines = body
    .slice(0, end)
    .split('\n')
    .map((line) => line.replace(/^\s*\** ?/, '').trimEnd());
  return lines.join('\n').trim() || undefined;
}

function reportStray(source: SourceFile, start: number, reporter: Reporter): undefined {
  const span = { source, start, end: start + 1 };
  const code = source.text.codePointAt(start) ?? 0;
  const character = String.fromCodePoint(code);
  if (`"'`.includes(character)) {
    return reporter.error(span, 'this quotation never ends', `close it with ${character} on the same line`);
  }
  const number = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
  const shown = /[\p{C}\p{Z}]/u.test(character) ? number : `'${character}' (${number})`;
  const hint = code === 0 ? 'save the file as UTF-8 text' : 'remove it; names take only ASCII letters, digits and _';
  return reporter.error(span, `stray character ${shown}`, hint);
}
