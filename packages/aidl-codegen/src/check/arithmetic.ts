// Literals and operators of constant expressions, with the widths and the overflow rules of Android's compiler.
import type { Enumerator } from '../model/model.ts';

export type Bits = 8 | 32 | 64;

export type Constant =
  | { readonly kind: 'integer'; readonly value: bigint; readonly bits: Bits; readonly enumerator?: Enumerator }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'float' | 'double'; readonly value: number }
  | { readonly kind: 'string' | 'char'; readonly value: string };

/** Why there is no value. */
export interface Refusal {
  readonly kind: 'refusal';
  readonly message: string;
  readonly hint: string;
}

const INTEGER = /^(0[xX][\da-fA-F]+(?:_[\da-fA-F]+)*|\d+(?:_\d+)*)([lL]|u8|u32|u64)?$/;
const FLOATING = /^((?:\d+(?:_\d+)*)?\.\d+(?:_\d+)*(?:[eE][+-]?\d+)?|\d+(?:_\d+)*[eE][+-]?\d+|\d+(?=f))(f)?$/;
const MAX_LITERAL_LENGTH = 400;
const MAX_STRING_LENGTH = 65_535;

function refuse(message: string, hint: string): Refusal {
  return { kind: 'refusal', message, hint };
}

export function fits(value: bigint, bits: number): boolean {
  return BigInt.asIntN(bits, value) === value;
}

export function narrowest(value: bigint): Constant {
  return { kind: 'integer', value, bits: fits(value, 8) ? 8 : fits(value, 32) ? 32 : 64 };
}

export function numberLiteral(text: string): Constant | Refusal {
  if (text.length > MAX_LITERAL_LENGTH) return refuse('this number has too many digits', 'shorten it');
  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (digits) return integerLiteral(digits, suffix);
  const [, decimal, single] = FLOATING.exec(text) ?? [];
  if (!decimal) return refuse(`malformed number '${text}'`, 'numbers look like 42, 42L, 0xFF, 255u8, 1.5, 1e3 or 1.5f');
  const value = Number(decimal.replaceAll('_', ''));
  const kind = single ? 'float' : 'double';
  return Number.isFinite(single ? Math.fround(value) : value)
    ? { kind, value }
    : refuse(`${text} is too large for a ${kind}`, 'use a smaller number');
}

function integerLiteral(digits: string, suffix: string | undefined): Constant | Refusal {
  const value = BigInt(digits.replaceAll('_', ''));
  const hex = /^0x/i.test(digits);
  const unsigned = suffix?.startsWith('u') ? (Number(suffix.slice(1)) as Bits) : undefined;
  const tooLarge = refuse(`${digits} does not fit in ${unsigned ?? 64} bits`, 'use a smaller number');
  if (!hex && !unsigned) {
    if (!fits(value, 64)) return tooLarge;
    return suffix ? { kind: 'integer', value, bits: 64 } : narrowest(value);
  }
  // These spell a pattern of bits, whose top one is the sign.
  const asInt = hex && value < 1n << 32n && (suffix === undefined || suffix === 'u64');
  const bits = asInt ? 32 : (unsigned ?? 64);
  return value >> BigInt(bits) === 0n ? { kind: 'integer', value: BigInt.asIntN(bits, value), bits } : tooLarge;
}

export function textLiteral(kind: 'string' | 'char', quoted: string): Constant | Refusal {
  const value = quoted.slice(1, -1);
  if (/[^ -~]|\\/.test(value)) {
    return refuse(
      `a ${kind} can hold only printable ASCII, without escapes`,
      'remove the backslash or the other character',
    );
  }
  if (kind === 'char' && value.length !== 1)
    return refuse('a char holds one character', 'a string takes double quotes');
  return { kind, value };
}

/** Booleans count as the bytes 0 and 1. */
export function asInteger(constant: Constant): { value: bigint; bits: Bits } | undefined {
  if (constant.kind === 'boolean') return { value: BigInt(constant.value), bits: 8 };
  return constant.kind === 'integer' ? constant : undefined;
}

function checked(value: bigint, bits: Bits): Constant | Refusal {
  if (fits(value, bits)) return { kind: 'integer', value, bits };
  const hint = bits === 64 ? 'no type is wider than long' : "make an operand long with 'L'";
  return refuse(`overflow: ${value} does not fit in ${bits} bits`, hint);
}

export function applyUnary(operator: string, operand: Constant): Constant | Refusal {
  if ((operand.kind === 'float' || operand.kind === 'double') && '+-'.includes(operator)) {
    return { kind: operand.kind, value: operator === '-' ? -operand.value : operand.value };
  }
  const integer = asInteger(operand);
  if (!integer || (operator === '~' && operand.kind === 'boolean')) {
    return refuse(`'${operator}' does not apply to a ${operand.kind}`, 'it needs an integer');
  }
  const { value, bits } = integer;
  if (operator === '!') return { kind: 'boolean', value: value === 0n };
  return checked(operator === '-' ? -value : operator === '~' ? ~value : value, bits);
}

const OPERATIONS: Readonly<Record<string, (left: bigint, right: bigint) => bigint | boolean>> = {
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '&': (left, right) => left & right,
  '^': (left, right) => left ^ right,
  '|': (left, right) => left | right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '||': (left, right) => left !== 0n || right !== 0n,
};

export function applyBinary(operator: string, first: Constant, second: Constant): Constant | Refusal {
  if (operator === '+' && first.kind === 'string' && second.kind === 'string') {
    const value = first.value + second.value;
    if (value.length <= MAX_STRING_LENGTH) return { kind: 'string', value };
    return refuse(`this string has over ${MAX_STRING_LENGTH} characters`, 'shorten it');
  }
  const left = asInteger(first);
  const right = asInteger(second);
  if (!left || !right) {
    const hint = "operators work on integers and booleans, and '+' also joins two strings";
    return refuse(`'${operator}' cannot combine ${first.kind} and ${second.kind}`, hint);
  }
  const bits = left.bits === 64 || right.bits === 64 ? 64 : 32;
  const operation = OPERATIONS[operator];
  if (!operation) return shift(left.value, operator === '<<' ? right.value : -right.value, bits);
  if ('/%'.includes(operator) && right.value === 0n) return refuse('division by zero', 'change the divisor');
  const value = operation(left.value, right.value);
  return typeof value === 'boolean' ? { kind: 'boolean', value } : checked(value, bits);
}

function shift(value: bigint, leftwards: bigint, bits: Bits): Constant | Refusal {
  const hint = bits === 64 ? 'shift by less' : "shift by less, or make the value long with 'L'";
  if (value < 0n) return refuse('a negative value cannot be shifted', 'write the result in hexadecimal');
  if (leftwards >= bits || -leftwards >= bits) return refuse(`a shift must be by less than ${bits} bits`, hint);
  const shifted = value << leftwards;
  if (shifted >> BigInt(bits) !== 0n) return refuse(`overflow: the shift loses bits beyond the ${bits} it has`, hint);
  return { kind: 'integer', value: BigInt.asIntN(bits, shifted), bits };
}
