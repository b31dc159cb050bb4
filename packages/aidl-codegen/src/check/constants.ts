import { type Declaration, describeType, type Type, type Value } from '../model/model.ts';
import type { Names } from '../model/names.ts';
import type { Reporter } from '../source/diagnostics.ts';
import type { Span } from '../source/source-file.ts';
import { didYouMean } from '../source/suggest.ts';
import type { EnumeratorSyntax, Expression, Name } from '../syntax/tree.ts';
import {
  applyBinary,
  applyUnary,
  asInteger,
  type Constant,
  fits,
  narrowest,
  numberLiteral,
  type Refusal,
  textLiteral,
} from './arithmetic.ts';

export const INTEGER_BITS = { byte: 8, int: 32, long: 64 } as const;

/** For operators and references together: a chain of constants can be longer than any one expression. */
const MAX_DEPTH = 1000;

/** A constant or an enumerator. Its value is `base` plus `offset`, as an enumerator may count on from an earlier one. */
interface Definition {
  readonly syntax: EnumeratorSyntax;
  readonly base: Expression | undefined;
  readonly offset: bigint;
}

/** Evaluates constant expressions on demand, so references may point forwards and across files. */
export class Constants {
  readonly #names: Names;
  readonly #reporter: Reporter;
  readonly #definitions = new Map<Declaration, Map<string, Definition>>();
  /** Each expression is evaluated once, so its error is reported once. */
  readonly #results = new Map<Expression, Constant | undefined>();
  readonly #underWay = new Set<Expression>();

  constructor(names: Names, reporter: Reporter) {
    this.#names = names;
    this.#reporter = reporter;
  }

  /** The value of `expression` as a `type`. Without a scope, as in an annotation, it can refer to nothing. */
  valueAs(type: Type, expression: Expression, scope: Declaration | undefined): Value | undefined {
    if (type.kind === 'invalid') return undefined;
    if (type.kind !== 'array' || expression.kind !== 'array') {
      const constant = this.#evaluate(expression, scope);
      return constant && this.convert(constant, type, expression);
    }
    const { length } = expression.elements;
    if (type.size !== undefined && type.size !== length) {
      const message = `${describeType(type)} needs ${type.size} elements, but this has ${length}`;
      return this.#reporter.error(expression, message, 'change the size or the elements');
    }
    const elements = expression.elements.map((element) => this.valueAs(type.element, element, scope));
    return elements.every((element) => element !== undefined) ? elements : undefined;
  }

  /** The value of the constant or the enumerator `name` of `owner`. */
  member(owner: Declaration, name: string, use: Span): Constant | undefined {
    const definitions = this.#definitionsOf(owner);
    const definition = definitions.get(name);
    if (!definition) {
      const hint = didYouMean(name, definitions.keys()) ?? 'a constant of any other type is written Type.NAME';
      return this.#reporter.error(use, `${owner.name} has no constant '${name}'`, hint);
    }
    const { syntax, base, offset } = definition;
    if (base && this.#underWay.has(base)) {
      return this.#reporter.error(
        use,
        `the value of '${name}' depends on itself`,
        'give one constant in the circle a plain value',
      );
    }
    const constant = base ? this.#evaluate(base, owner) : narrowest(0n);
    const start = constant && owner.kind === 'enum' ? asInteger(constant) : undefined;
    if (!start) return constant;
    const value = start.value + offset;
    const bits = fits(value, start.bits) ? start.bits : fits(value, 32) ? 32 : 64;
    return { kind: 'integer', value, bits, enumerator: { owner, name, value, doc: syntax.doc } };
  }

  convert(constant: Constant, type: Type, span: Span): Value | undefined {
    const integer = asInteger(constant);
    const { kind } = type;
    if (integer && (kind === 'byte' || kind === 'int' || kind === 'long')) {
      if (fits(integer.value, INTEGER_BITS[kind])) return kind === 'long' ? integer.value : Number(integer.value);
      const hint =
        kind === 'byte' ? 'a byte is -128 to 127; 0xFFu8 spells its bits' : 'use a smaller value or a wider type';
      return this.#reporter.error(span, `${integer.value} is out of range for ${kind}`, hint);
    }
    if (integer && kind === 'boolean') return integer.value !== 0n;
    if (constant.kind === kind.toLowerCase() || (constant.kind === 'float' && kind === 'double')) return constant.value;
    const enumerator = constant.kind === 'integer' ? constant.enumerator : undefined;
    if (enumerator && kind === 'declared' && enumerator.owner === type.declaration) return enumerator;
    const message = `expected a value of type ${describeType(type)}, but this is ${constant.kind === 'integer' ? 'an' : 'a'} ${constant.kind}`;
    return this.#reporter.error(span, message, example(type));
  }

  #evaluate(expression: Expression, scope: Declaration | undefined): Constant | undefined {
    if (this.#results.has(expression)) return this.#results.get(expression);
    if (this.#underWay.size === MAX_DEPTH) {
      return this.#reporter.error(
        expression,
        `constants depend on each other over ${MAX_DEPTH} deep`,
        'shorten the chain',
      );
    }
    this.#underWay.add(expression);
    const result = this.#compute(expression, scope);
    this.#underWay.delete(expression);
    const constant =
      result?.kind === 'refusal' ? this.#reporter.error(expression, result.message, result.hint) : result;
    this.#results.set(expression, constant);
    return constant;
  }

  #compute(expression: Expression, scope: Declaration | undefined): Constant | Refusal | undefined {
    switch (expression.kind) {
      case 'number':
        return numberLiteral(expression.text);
      case 'string':
      case 'char':
        return textLiteral(expression.kind, expression.text);
      case 'boolean':
        return { kind: 'boolean', value: expression.text === 'true' };
      case 'reference':
        if (scope) return this.#reference(expression, scope);
        return this.#reporter.error(expression, 'an annotation cannot refer to a constant', 'write the value itself');
      case 'unary': {
        const operand = this.#evaluate(expression.operand, scope);
        return operand && applyUnary(expression.operator, operand);
      }
      case 'binary': {
        const left = this.#evaluate(expression.left, scope);
        const right = this.#evaluate(expression.right, scope);
        return left && right && applyBinary(expression.operator, left, right);
      }
      case 'array':
        return this.#reporter.error(expression, 'expected a single value, but this is an array', 'remove the braces');
    }
  }

  #reference(name: Name, scope: Declaration): Constant | undefined {
    const dot = name.text.lastIndexOf('.');
    const owner = dot < 0 ? scope : this.#names.resolve({ ...name, text: name.text.slice(0, dot) }, scope);
    return owner && this.member(owner, name.text.slice(dot + 1), name);
  }

  #definitionsOf(owner: Declaration): Map<string, Definition> {
    let definitions = this.#definitions.get(owner);
    if (definitions) return definitions;
    definitions = new Map();
    let base: Expression | undefined;
    let offset = 0n;
    for (const syntax of [...(owner.syntax?.enumerators ?? []), ...(owner.syntax?.constants ?? [])]) {
      if (syntax.value) [base, offset] = [syntax.value, 0n];
      definitions.set(syntax.name.text, { syntax, base, offset: offset++ });
    }
    this.#definitions.set(owner, definitions);
    return definitions;
  }
}

const EXAMPLES: Partial<Record<Type['kind'], string>> = {
  boolean: 'true',
  byte: '1',
  int: '1',
  long: '1',
  char: "'a'",
  float: '1.0f',
  double: '1.0',
  String: '"text"',
  array: '{1, 2}',
};

function example(type: Type): string {
  const isEnum = type.kind === 'declared' && type.declaration.kind === 'enum';
  const sample = isEnum ? `${type.declaration.name}.NAME` : EXAMPLES[type.kind];
  return sample ? `write it like ${sample}` : 'this type cannot have a default; remove the value';
}
