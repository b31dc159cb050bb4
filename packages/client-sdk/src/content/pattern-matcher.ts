import { badArgument, checkString } from './checks.ts';

/** Tests the path, or the scheme-specific part, of an intent's data. */
export class PatternMatcher {
  static readonly PATTERN_LITERAL = 0;
  static readonly PATTERN_PREFIX = 1;
  /** `.` is any character, `*` repeats the one before it, and `\` escapes. */
  static readonly PATTERN_SIMPLE_GLOB = 2;
  static readonly PATTERN_SUFFIX = 4;

  private readonly pattern: string;
  private readonly type: number;

  constructor(pattern: string, type: number) {
    if (![0, 1, 2, 4].includes(type)) throw badArgument('The type', 'a PatternMatcher.PATTERN_ constant', type);
    this.pattern = checkString('The pattern', pattern);
    this.type = type;
  }

  getPath(): string {
    return this.pattern;
  }

  getType(): number {
    return this.type;
  }

  match(text: string | null): boolean {
    if (text === null) return false;
    switch (this.type) {
      case PatternMatcher.PATTERN_PREFIX:
        return text.startsWith(this.pattern);
      case PatternMatcher.PATTERN_SUFFIX:
        return text.endsWith(this.pattern);
      case PatternMatcher.PATTERN_SIMPLE_GLOB:
        return matchGlob(this.pattern, text);
      default:
        return text === this.pattern;
    }
  }
}

/** One pass over the text for each step of the pattern. A RegExp could backtrack for ever on `.*.*.*`. */
function matchGlob(pattern: string, text: string): boolean {
  // reached[i]: the steps so far can consume exactly the first i characters.
  const reached = new Uint8Array(text.length + 1);
  reached[0] = 1;
  for (const [, escaped, plain, repeats] of pattern.matchAll(/(?:\\(.)|(.))(\*?)/gs)) {
    const extendsTo = (end: number): number =>
      plain === '.' || text[end - 1] === (escaped ?? plain) ? (reached[end - 1] as number) : 0;
    if (repeats) {
      for (let end = 1; end <= text.length; end++) reached[end] ||= extendsTo(end);
    } else {
      for (let end = text.length; end > 0; end--) reached[end] = extendsTo(end);
      reached[0] = 0;
    }
  }
  return reached[text.length] === 1;
}
