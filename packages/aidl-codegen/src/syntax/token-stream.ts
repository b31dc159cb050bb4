import type { Span } from '../source/source-file.ts';
import type { Token } from './lexer.ts';
import type { Name } from './tree.ts';

/** For types, declarations and brackets together. It keeps every later pass well within the call stack. */
const MAX_DEPTH = 64;
const MAX_NAME_LENGTH = 1024;

/** Unwinds the parser to the next place where it can start afresh. */
export class SyntaxFailure {
  readonly span: Span;
  readonly message: string;
  readonly hint: string;

  constructor(span: Span, message: string, hint: string) {
    this.span = span;
    this.message = message;
    this.hint = hint;
  }
}

/** A cursor over tokens, the last of which is always `end`. */
export class TokenStream {
  readonly #tokens: readonly Token[];
  #index = 0;
  #depth = 0;
  /** How many `{` have been passed without their `}`. */
  openBraces = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.max(0, Math.min(this.#index + ahead, this.#tokens.length - 1))] as Token;
  }

  get previous(): Token {
    return this.peek(-1);
  }

  get atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.#index++;
    if (token.text === '{') this.openBraces++;
    if (token.text === '}') this.openBraces--;
    return token;
  }

  at(text: string): boolean {
    return this.peek().text === text;
  }

  accept(text: string): Token | undefined {
    return this.at(text) ? this.next() : undefined;
  }

  expect(text: string, hint = `add '${text}' here`): Token {
    if (this.at(text)) return this.next();
    // What is missing belongs after the last token, which may be lines above the next.
    const { source, end } = this.previous;
    throw new SyntaxFailure({ source, start: end, end }, `expected '${text}' but found ${describe(this.peek())}`, hint);
  }

  unexpected(wanted: string, hint: string): SyntaxFailure {
    return new SyntaxFailure(this.peek(), `expected ${wanted} but found ${describe(this.peek())}`, hint);
  }

  identifier(wanted: string): Name {
    const token = this.peek();
    if (token.kind === 'identifier') return limitLength(this.next());
    throw this.unexpected(
      wanted,
      token.kind === 'keyword' ? `'${token.text}' is reserved in AIDL` : `write ${wanted} here`,
    );
  }

  dottedName(wanted: string): Name {
    const first = this.identifier(wanted);
    let { text } = first;
    while (this.accept('.')) {
      if (this.at('*')) throw this.unexpected('a name', 'AIDL has no wildcards; import each type by name');
      text += `.${this.identifier('a name').text}`;
    }
    return limitLength({ source: first.source, start: first.start, end: this.previous.end, text });
  }

  /** Parses `item, item ... close`; the opening bracket has been taken. */
  list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (close !== '>' && this.accept(close)) return items;
    do {
      if (close === '}' && this.at(close)) break;
      items.push(this.nested(item));
    } while (this.accept(','));
    this.expect(close, `separate the items with ',' and end them with '${close}'`);
    return items;
  }

  nested<Result>(parse: () => Result): Result {
    if (this.#depth === MAX_DEPTH) throw this.tooDeep();
    this.#depth++;
    try {
      return parse();
    } finally {
      this.#depth--;
    }
  }

  tooDeep(): SyntaxFailure {
    return new SyntaxFailure(
      this.peek(),
      `this is nested over ${MAX_DEPTH} deep`,
      'give its inner parts names of their own',
    );
  }
}

function limitLength(name: Name): Name {
  if (name.text.length <= MAX_NAME_LENGTH) return name;
  throw new SyntaxFailure(name, `this name has over ${MAX_NAME_LENGTH} characters`, 'shorten it');
}

function describe({ kind, text }: Token): string {
  return kind === 'end' ? 'the end of the file' : `'${text.slice(0, 40)}'`;
}
