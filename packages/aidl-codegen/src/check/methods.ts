import { PARCEL_FILE_DESCRIPTOR } from '../model/framework.ts';
import {
  type Direction,
  describeType,
  hasAnnotation,
  isParcelable,
  type Method,
  type Parameter,
  type Permissions,
  type Type,
} from '../model/model.ts';
import type { DeclarationSyntax, MethodSyntax, ParameterSyntax } from '../syntax/tree.ts';
import { type Annotations, checkAnnotations } from './annotations.ts';
import { type CheckContext, checkUnique, warnIfReservedOnAndroid } from './context.ts';
import type { TypeResolver } from './types.ts';

const FIRST_CALL_TRANSACTION = 1;
/** Android keeps the hundred ids above for calls of its own. */
const MAX_METHOD_ID = 16_777_114;
const RESERVED_SIGNATURES = new Set([
  'asBinder()',
  'getInterfaceVersion()',
  'getInterfaceHash()',
  'getTransactionName(int)',
]);
const PERMISSION_ANNOTATIONS = ['EnforcePermission', 'PermissionManuallyEnforced', 'RequiresNoPermission'];

export function checkMethods(
  context: CheckContext,
  owner: DeclarationSyntax,
  ownerAnnotations: Annotations,
  types: TypeResolver,
): Method[] {
  const { reporter } = context;
  checkUnique(context, owner.methods, 'method', { hint: 'AIDL has no overloading; rename one' });
  checkIds(context, owner.methods);
  const sharedPermissions = checkPermissions(context, ownerAnnotations, new Map());

  return owner.methods.map((syntax, index) => {
    const { name, doc } = syntax;
    const oneway = owner.oneway || syntax.oneway;
    const annotations = checkAnnotations(context, syntax.annotations, 'method', 'type');
    const result = types.resolve(syntax.result, annotations, 'result');
    if (oneway && result.kind !== 'void' && result.kind !== 'invalid') {
      reporter.error(
        syntax.result,
        `the one-way method '${name.text}' cannot have a result`,
        "return void, or drop 'oneway'",
      );
    }

    checkUnique(context, syntax.parameters, 'argument');
    const parameters = syntax.parameters.map((parameter) => checkParameter(context, parameter, oneway, types));
    const signature = `${name.text}(${parameters.map(({ type }) => type.kind).join()})`;
    if (RESERVED_SIGNATURES.has(signature)) reporter.error(name, `the method ${signature} is reserved`, 'rename it');

    const permissions = checkPermissions(context, annotations, ownerAnnotations) ?? sharedPermissions;
    const code = FIRST_CALL_TRANSACTION + Number(syntax.id?.text ?? index);
    return { syntax, name: name.text, doc, code, oneway, parameters, result, permissions };
  });
}

function checkIds({ reporter }: CheckContext, methods: readonly MethodSyntax[]): void {
  const odd = methods.find(({ id }) => !id !== !methods[0]?.id);
  if (odd)
    reporter.error(odd.id ?? odd.name, 'only some of the methods have an id', "give every method '= N', or none");

  const owners = new Map<number, string>();
  for (const { id, name } of methods) {
    if (!id) continue;
    const value = Number(id.text);
    if (value > MAX_METHOD_ID)
      reporter.error(id, 'the method id is out of range', `ids run from 0 to ${MAX_METHOD_ID}`);
    else if (owners.has(value))
      reporter.error(id, `the id ${value} is taken by '${owners.get(value)}'`, 'choose a free id');
    else owners.set(value, name.text);
  }
}

function checkParameter(
  context: CheckContext,
  syntax: ParameterSyntax,
  oneway: boolean,
  types: TypeResolver,
): Parameter {
  const { reporter } = context;
  const name = syntax.name.text;
  const type = types.resolve(syntax.type, checkAnnotations(context, syntax.annotations, 'type'), 'other');
  const direction = (syntax.direction?.text ?? 'in') as Direction;
  warnIfReservedOnAndroid(context, syntax.name);
  if (type.kind === 'invalid') return { name, direction, type };

  const allowed = syntax.type.name.text === 'FileDescriptor' && type.kind !== 'array' ? ['in'] : directionsOf(type);
  const choices = allowed.map((choice) => `'${choice}'`).join(' or ');
  if (!syntax.direction) {
    if (allowed.length > 1)
      reporter.error(syntax.type, `the argument '${name}' needs a direction`, `put ${choices} before it`);
  } else if (!allowed.includes(direction)) {
    reporter.error(syntax.direction, `${describeType(type)} cannot be '${direction}'`, `it can only be ${choices}`);
  } else if (oneway && direction !== 'in') {
    reporter.error(
      syntax.direction,
      `a one-way method cannot have an '${direction}' argument`,
      "use 'in', or drop 'oneway'",
    );
  }
  return { name, direction, type };
}

function directionsOf(type: Type): string[] {
  if (type.kind === 'declared') {
    if (type.declaration.qualifiedName === PARCEL_FILE_DESCRIPTOR) return ['in', 'inout'];
    if (hasAnnotation(type.declaration, 'JavaOnlyImmutable')) return ['in'];
  }
  return 'element' in type || isParcelable(type) ? ['in', 'out', 'inout'] : ['in'];
}

function checkPermissions(
  { reporter }: CheckContext,
  own: Annotations,
  inherited: Annotations,
): Permissions | undefined {
  const present = [inherited, own].flatMap((from) => PERMISSION_ANNOTATIONS.flatMap((name) => from.get(name) ?? []));
  const last = present.at(-1);
  if (last && present.length > 1 && own.get(last.name.text) === last) {
    return reporter.error(
      last.name,
      'only one permission annotation can apply',
      'keep one, on the interface or on its methods',
    );
  }

  const enforce = own.get('EnforcePermission');
  if (!enforce) return undefined;
  const names = [...enforce.values.values()].flat() as string[];
  if (enforce.values.size !== 1 || names.length === 0 || names.includes('')) {
    const hint = 'write ("NAME"), (allOf={"A", "B"}) or (anyOf={"A", "B"})';
    return reporter.error(enforce.name, '@EnforcePermission needs one permission or one list of them', hint);
  }
  return {
    need: enforce.values.has('anyOf') ? 'any' : 'all',
    // As on Android, a name without a dot is one of the platform's.
    names: names.map((name) => (name.includes('.') ? name : `android.permission.${name}`)),
  };
}
