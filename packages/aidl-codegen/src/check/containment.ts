// Checks that look through one type's members into other types, so they run when all have been resolved.
import {
  type Declaration,
  declarationOf,
  describeType,
  hasAnnotation,
  hasDefault,
  isParcelable,
  isScalar,
  type Type,
  type Variable,
} from '../model/model.ts';
import type { Reporter } from '../source/diagnostics.ts';
import type { Span } from '../source/source-file.ts';

/**
 * Reports parcelables that hold themselves in such a way that no value could ever be finished. The walk leaves each
 * type after all that it holds, which is also the order in which to learn whether they have defaults.
 */
export function checkCycles(declarations: readonly Declaration[], reporter: Reporter): void {
  const finished = new Set<Declaration>();
  for (const root of declarations) {
    // An explicit stack, since a chain of types may be longer than the call stack.
    const path = [{ declaration: root, fields: requiredFields(root) }];
    const onPath = new Set([root]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const field = finished.has(top.declaration) ? undefined : top.fields.pop();
      const held = field && heldByValue(field.type);
      if (!field) {
        if (!finished.has(top.declaration)) settleDefault(top.declaration);
        finished.add(top.declaration);
        onPath.delete(top.declaration);
        path.pop();
      } else if (held && onPath.has(held)) {
        const message = `${held.name} contains itself through ${top.declaration.name}.${field.name}`;
        reporter.error(field.syntax.type, message, 'make the field @nullable(heap=true), an array or a List');
      } else if (held && !finished.has(held)) {
        path.push({ declaration: held, fields: requiredFields(held) });
        onPath.add(held);
      }
    }
  }
}

function settleDefault(declaration: Declaration): void {
  const structured = declaration.kind === 'parcelable' || declaration.kind === 'union';
  declaration.hasDefault = structured && requiredFields(declaration).every(({ type }) => hasDefault(type));
}

function requiredFields({ kind, fields }: Declaration): Variable[] {
  return kind === 'union' ? fields.slice(0, 1) : fields.toReversed();
}

function heldByValue(type: Type): Declaration | undefined {
  if (type.nullable) return undefined;
  return type.kind === 'array' && type.size ? heldByValue(type.element) : declarationOf(type);
}

interface Guarantee {
  readonly annotation: string;
  readonly allows: (type: Type) => boolean;
  readonly hint: string;
}

const GUARANTEES: readonly Guarantee[] = [
  {
    annotation: 'FixedSize',
    allows: isFixedSize,
    hint: 'use primitives, enums, fixed-size arrays and @FixedSize types',
  },
  { annotation: 'JavaOnlyImmutable', allows: isImmutable, hint: 'mark that type @JavaOnlyImmutable too' },
  { annotation: 'VintfStability', allows: isStable, hint: 'mark that type @VintfStability too' },
];

/** Reports members that break what an annotation on their type promises. */
export function checkGuarantees(declaration: Declaration, reporter: Reporter): void {
  for (const { annotation, allows, hint } of GUARANTEES) {
    if (!hasAnnotation(declaration, annotation)) continue;
    const check = (type: Type, span: Span | undefined): void => {
      if (!span || type.kind === 'invalid' || allows(type)) return;
      reporter.error(span, `${declaration.name} is @${annotation}, but ${describeType(type)} is not`, hint);
    };
    for (const { type, syntax } of declaration.fields) check(type, syntax.type);
    for (const { result, parameters, syntax } of declaration.methods) {
      check(result, syntax.result);
      for (const [index, { type }] of parameters.entries()) check(type, syntax.parameters[index]?.type);
    }
  }
}

function isFixedSize(type: Type): boolean {
  if (type.nullable) return false;
  if (type.kind === 'array') return type.size !== undefined && isFixedSize(type.element);
  return isScalar(type) || (type.kind === 'declared' && hasAnnotation(type.declaration, 'FixedSize'));
}

function isImmutable(type: Type): boolean {
  if ('element' in type) return isImmutable(type.element);
  const declaration = declarationOf(type);
  return !declaration?.file || !isParcelable(type) || hasAnnotation(declaration, 'JavaOnlyImmutable');
}

function isStable(type: Type): boolean {
  if ('element' in type) return isStable(type.element);
  let declaration = declarationOf(type);
  if (!declaration?.file) return true;
  while (declaration && !hasAnnotation(declaration, 'VintfStability')) declaration = declaration.parent;
  return declaration !== undefined;
}
