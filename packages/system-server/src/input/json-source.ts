import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { InputError } from './problems.ts';
import type { Path, Source } from './source.ts';
import { lineFinder } from './text-file.ts';

/** Parses JSON that may hold comments and trailing commas. A key given twice is refused, since one would be lost. */
export function parseJsonSource(text: string, file: string, { exactIntegers = false } = {}): Source {
  const lineAt = lineFinder(text);
  const fail = (offset: number, message: string): never => {
    throw new InputError({ file, line: lineAt(offset), message });
  };

  try {
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    // Later errors mostly follow from the first.
    if (errors[0]) fail(errors[0].offset, describeSyntaxError(errors[0], text));
    const tree = root as Node;
    const scalar = (node: Node): unknown => (exactIntegers ? exactValue(node, text) : node.value);
    return { file, value: toValue(tree, scalar, fail), lineOf: (path) => lineAt(offsetOf(tree, path)), nameOf };
  } catch (error) {
    if (error instanceof RangeError) fail(0, 'The JSON is nested too deeply.');
    throw error;
  }
}

function describeSyntaxError({ error, offset, length }: ParseError, text: string): string {
  if (text.trim() === '') return 'The file is empty.';
  const cause = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, (letter) => ` ${letter}`);
  const found = text.slice(offset, offset + Math.min(length, 40));
  const place = found === '' ? 'the end of the file' : `\`${found}\``;
  const hint = /^(?!NaN$)['‘’“”\p{L}]/u.test(found) ? ' Keys and text go in straight double quotes.' : '';
  if (found === 'Infinity') return 'JSON has no number Infinity. Where a limit can be turned off, write "Infinity".';
  return `Invalid JSON: ${cause.toLowerCase()} at ${place}.${hint}`;
}

/** A bigint for an integer that a number would round. */
function exactValue({ type, value, offset, length }: Node, text: string): unknown {
  const written = text.slice(offset, offset + length);
  return type === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(written) ? BigInt(written) : value;
}

function toValue(
  node: Node,
  scalar: (node: Node) => unknown,
  fail: (offset: number, message: string) => never,
): unknown {
  const children = node.children ?? [];
  if (node.type === 'array') return children.map((child) => toValue(child, scalar, fail));
  if (node.type !== 'object') return scalar(node);
  const entries = new Map<string, unknown>();
  for (const property of children) {
    const [key, value] = property.children as [Node, Node];
    if (entries.has(key.value)) fail(key.offset, `The key "${key.value}" is given twice.`);
    if (key.value === '__proto__') fail(key.offset, 'The key "__proto__" is not allowed.');
    entries.set(key.value, toValue(value, scalar, fail));
  }
  return Object.fromEntries(entries);
}

function offsetOf(node: Node, [step, ...rest]: Path): number {
  if (step === undefined) return node.parent?.type === 'property' ? node.parent.offset : node.offset;
  const child =
    node.type === 'array'
      ? node.children?.[step as number]
      : node.children?.find((property) => property.children?.[0]?.value === step)?.children?.[1];
  return child ? offsetOf(child, rest) : offsetOf(node, []);
}

function nameOf(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'The file';
}
