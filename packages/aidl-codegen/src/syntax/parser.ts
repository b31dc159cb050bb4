import type { Reporter } from '../source/diagnostics.ts';
import { type SourceFile, spanning } from '../source/source-file.ts';
import { tokenize } from './lexer.ts';
import { parseExpression } from './parse-expression.ts';
import { SyntaxFailure, TokenStream } from './token-stream.ts';
import type {
  Annotation,
  DeclarationSyntax,
  EnumeratorSyntax,
  Expression,
  FileSyntax,
  Name,
  ParameterSyntax,
  TypeSyntax,
} from './tree.ts';

const DECLARATION_KEYWORDS = new Set(['interface', 'parcelable', 'union', 'enum']);
const HEADER_CLAUSES = new Set(['cpp_header', 'ndk_header', 'rust_type']);
const JAVA_MODIFIERS = new Set(['public', 'private', 'protected', 'static', 'final', 'abstract']);
const MAX_DIMENSIONS = 64;

/** What may come before a declaration or a member. */
interface Prefix {
  readonly doc: string | undefined;
  readonly annotations: Annotation[];
  readonly oneway: Name | undefined;
}

/** Reports the first mistake of each member, and returns a tree only if there is none. */
export function parse(source: SourceFile, reporter: Reporter): FileSyntax | undefined {
  const errorsBefore = reporter.errorCount;
  const tokens = tokenize(source, reporter);
  const file = tokens && new Parser(new TokenStream(tokens), reporter).file();
  return reporter.errorCount === errorsBefore ? file : undefined;
}

class Parser {
  readonly #tokens: TokenStream;
  readonly #reporter: Reporter;
  #failedAtEnd = false;

  constructor(tokens: TokenStream, reporter: Reporter) {
    this.#tokens = tokens;
    this.#reporter = reporter;
  }

  file(): FileSyntax {
    const tokens = this.#tokens;
    const packageName = tokens.accept('package') && this.#recovering(() => this.#nameStatement('a package name'));
    const imports: (Name | undefined)[] = [];
    while (tokens.accept('import')) imports.push(this.#recovering(() => this.#nameStatement('a type name')));
    const declarations: (DeclarationSyntax | undefined)[] = [];
    do {
      declarations.push(this.#recovering(() => this.#declaration(this.#prefix())));
    } while (!tokens.atEnd);
    return { packageName, imports: imports.filter((name) => !!name), declarations: declarations.filter((it) => !!it) };
  }

  /** On a mistake, reports it and skips to the end of the statement or the block that it is in. */
  #recovering<Result>(parseStatement: () => Result): Result | undefined {
    const tokens = this.#tokens;
    const level = tokens.openBraces;
    try {
      return parseStatement();
    } catch (failure) {
      if (!(failure instanceof SyntaxFailure)) throw failure;
      if (!this.#failedAtEnd) this.#reporter.error(failure.span, failure.message, failure.hint);
      while (!tokens.atEnd && !(level > 0 && tokens.openBraces === level && tokens.at('}'))) {
        const { text } = tokens.next();
        if (tokens.openBraces <= level && (text === ';' || (text === '}' && !tokens.at(';')))) break;
      }
      // Every block that is still open would otherwise report the end of the file again.
      this.#failedAtEnd = tokens.atEnd;
      return undefined;
    }
  }

  #nameStatement(wanted: string): Name {
    const name = this.#tokens.dottedName(wanted);
    this.#tokens.expect(';');
    return name;
  }

  #prefix(): Prefix {
    const tokens = this.#tokens;
    const { doc } = tokens.peek();
    const before = this.#annotations();
    const oneway = tokens.accept('oneway');
    const annotations = [...before, ...this.#annotations()];
    if (JAVA_MODIFIERS.has(tokens.peek().text) && tokens.peek(2).text !== ';') {
      throw tokens.unexpected('a declaration', "AIDL has no Java modifiers; a constant starts with 'const'");
    }
    return { doc: doc ?? tokens.peek().doc, annotations, oneway };
  }

  #annotations(): Annotation[] {
    const tokens = this.#tokens;
    const annotations: Annotation[] = [];
    while (tokens.accept('@')) {
      const name = tokens.identifier('an annotation name');
      const parameter = (): Annotation['parameters'][number] => {
        const key = tokens.peek(1).text === '=' ? tokens.identifier('a parameter name') : undefined;
        if (key) tokens.next();
        const value = parseExpression(tokens);
        return { name: key ?? { ...spanning(value, value), text: 'value' }, value };
      };
      annotations.push({ name, parameters: tokens.accept('(') ? tokens.list(')', parameter) : [] });
    }
    return annotations;
  }

  #declaration({ doc, annotations, oneway }: Prefix): DeclarationSyntax {
    const tokens = this.#tokens;
    if (!DECLARATION_KEYWORDS.has(tokens.peek().text)) {
      const hint = 'a file holds a package line, then its imports, then a type';
      throw tokens.unexpected("'interface', 'parcelable', 'union' or 'enum'", hint);
    }
    const kind = tokens.next().text as DeclarationSyntax['kind'];
    if (kind !== 'interface') refuseOneway(oneway);
    const name = tokens.dottedName('a type name');
    const generic = (kind === 'parcelable' || kind === 'union') && tokens.accept('<');
    const typeParameters = generic ? tokens.list('>', () => tokens.identifier('a type parameter')) : [];
    const members = { methods: [], fields: [], constants: [], enumerators: [], nested: [] };
    const declaration: DeclarationSyntax = {
      kind,
      name,
      doc,
      annotations,
      oneway: !!oneway,
      typeParameters,
      ...members,
    };

    if (kind === 'parcelable' && !tokens.at('{')) {
      while (HEADER_CLAUSES.has(tokens.peek().text) && tokens.peek(1).kind === 'string') {
        tokens.next();
        tokens.next();
      }
      tokens.expect(';', "end it with ';', or list its fields between '{' and '}'");
      return { ...declaration, kind: 'unstructured' };
    }
    if (kind === 'interface' && tokens.accept(';')) return declaration;

    tokens.expect('{', tokens.at('extends') ? 'AIDL has no inheritance' : undefined);
    if (kind === 'enum') {
      for (const enumerator of tokens.list('}', () => this.#enumerator())) declaration.enumerators.push(enumerator);
    } else {
      tokens.nested(() => {
        while (!tokens.at('}') && !tokens.atEnd) this.#recovering(() => this.#member(declaration));
      });
      tokens.expect('}', `close the body of ${name.text}`);
    }
    if (tokens.at(';')) throw new SyntaxFailure(tokens.peek(), "unexpected ';' after '}'", 'remove it');
    return declaration;
  }

  #enumerator(): EnumeratorSyntax {
    const { doc } = this.#tokens.peek();
    return { doc, name: this.#tokens.identifier('an enumerator'), value: this.#initialiser() };
  }

  #initialiser(): Expression | undefined {
    return this.#tokens.accept('=') && parseExpression(this.#tokens);
  }

  #member(owner: DeclarationSyntax): void {
    const tokens = this.#tokens;
    const prefix = this.#prefix();
    if (DECLARATION_KEYWORDS.has(tokens.peek().text)) {
      owner.nested.push(this.#declaration(prefix));
      return;
    }

    const constant = tokens.accept('const');
    const annotations = [...prefix.annotations, ...this.#annotations()];
    const type = this.#type([]);
    const name = tokens.identifier('a name');
    const { doc, oneway } = prefix;
    if (constant || owner.kind !== 'interface') {
      refuseOneway(oneway);
      if (constant && !tokens.at('=')) tokens.expect('=', 'a constant needs a value');
      (constant ? owner.constants : owner.fields).push({ doc, annotations, type, name, value: this.#initialiser() });
      tokens.expect(';', tokens.at('(') ? 'only an interface has methods' : undefined);
      return;
    }

    tokens.expect('(', "an interface has methods and constants, but no fields; a constant starts with 'const'");
    const parameters = tokens.list(')', () => this.#parameter());
    const id = tokens.accept('=') && this.#methodId();
    owner.methods.push({ doc, annotations, oneway: !!oneway, result: type, name, parameters, id });
    tokens.expect(';', tokens.at('throws') ? 'AIDL has no throws clause' : undefined);
  }

  #methodId(): Name {
    if (/^\d+$/.test(this.#tokens.peek().text)) return this.#tokens.next();
    throw this.#tokens.unexpected('a method id', 'an id is a plain decimal number, 0 or more');
  }

  #parameter(): ParameterSyntax {
    const tokens = this.#tokens;
    const direction = tokens.accept('in') ?? tokens.accept('out') ?? tokens.accept('inout');
    const annotations = this.#annotations();
    const type = this.#type([]);
    return { doc: undefined, direction, annotations, type, name: tokens.identifier('an argument name') };
  }

  #type(annotations: Annotation[]): TypeSyntax {
    const tokens = this.#tokens;
    if (['in', 'out', 'inout'].includes(tokens.peek().text)) {
      throw tokens.unexpected('a type', "a direction comes first in an argument, as in 'in @nullable Foo foo'");
    }
    const name = tokens.dottedName('a type');
    const typeArguments = tokens.accept('<') ? tokens.list('>', () => this.#type(this.#annotations())) : [];
    const dimensions: (Expression | undefined)[] = [];
    while (tokens.accept('[')) {
      if (dimensions.length === MAX_DIMENSIONS) throw tokens.tooDeep();
      dimensions.push(tokens.at(']') ? undefined : parseExpression(tokens));
      tokens.expect(']');
    }
    return { ...spanning(name, tokens.previous), annotations, name, typeArguments, dimensions };
  }
}

function refuseOneway(oneway: Name | undefined): void {
  if (oneway) throw new SyntaxFailure(oneway, "only an interface or a method can be 'oneway'", 'remove it');
}
