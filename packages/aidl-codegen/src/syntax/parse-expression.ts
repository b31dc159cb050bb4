import { spanning } from '../source/source-file.ts';
import { SyntaxFailure, type TokenStream } from './token-stream.ts';
import type { Expression } from './tree.ts';

/** Loosest first. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(' ').map((operator) => [operator, rank])));
const UNARY = new Set(['+', '-', '!', '~']);
const MAX_OPERATORS = 256;

export function parseExpression(tokens: TokenStream, loosest = 0): Expression {
  let left = parseOperand(tokens);
  for (let count = 0; ; count++) {
    const operator = peekOperator(tokens);
    const rank = PRECEDENCE.get(operator);
    if (rank === undefined || rank < loosest) return left;
    if (count === MAX_OPERATORS) {
      throw new SyntaxFailure(
        tokens.peek(),
        `over ${MAX_OPERATORS} operators in a row`,
        'split it into several constants',
      );
    }
    if (tokens.next().text !== operator) tokens.next();
    const right = tokens.nested(() => parseExpression(tokens, rank + 1));
    left = { ...spanning(left, right), kind: 'binary', operator, left, right };
  }
}

function peekOperator(tokens: TokenStream): string {
  const first = tokens.peek();
  const second = tokens.peek(1);
  const joined = first.text === '>' && first.end === second.start && (second.text === '>' || second.text === '=');
  return joined ? first.text + second.text : first.text;
}

function parseOperand(tokens: TokenStream): Expression {
  const first = tokens.peek();
  const { kind, text } = first;
  if (kind === 'identifier') return { ...tokens.dottedName('a name'), kind: 'reference' };
  if (kind === 'number' || kind === 'string' || kind === 'char') return { ...tokens.next(), kind };
  if (text === 'true' || text === 'false') return { ...tokens.next(), kind: 'boolean' };
  if (UNARY.has(text)) {
    tokens.next();
    const operand = tokens.nested(() => parseOperand(tokens));
    return { ...spanning(first, operand), kind: 'unary', operator: text, operand };
  }
  if (tokens.accept('(')) {
    const inner = tokens.nested(() => parseExpression(tokens));
    return { ...inner, ...spanning(first, tokens.expect(')')) };
  }
  if (tokens.accept('{')) {
    const elements = tokens.list('}', () => parseExpression(tokens));
    return { ...spanning(first, tokens.previous), kind: 'array', elements };
  }
  throw tokens.unexpected('a value', 'write a number, a string or the name of a constant');
}
