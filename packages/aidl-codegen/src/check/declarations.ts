import {
  type Declaration,
  declarationOf,
  describeType,
  type Enumerator,
  hasAnnotation,
  type Variable,
} from '../model/model.ts';
import type { DeclarationSyntax, VariableSyntax } from '../syntax/tree.ts';
import { type Annotations, checkAnnotations } from './annotations.ts';
import { INTEGER_BITS } from './constants.ts';
import { type CheckContext, checkUnique, warnIfReservedOnAndroid } from './context.ts';
import { checkMethods } from './methods.ts';
import { BUILT_IN_NAMES, TypeResolver } from './types.ts';

const CONSTANT_TYPES = new Set(['String', 'byte', 'int', 'long', 'float', 'double', 'boolean', 'char', 'invalid']);

/** Checks one declaration, but not those nested in it, and fills in its members. */
export function checkDeclaration(context: CheckContext, declaration: Declaration): void {
  const syntax = declaration.syntax as DeclarationSyntax;
  const types = new TypeResolver(context, declaration);
  const annotations = checkAnnotations(context, syntax.annotations, syntax.kind);
  checkName(context, declaration, syntax);
  checkUnique(
    context,
    syntax.typeParameters.map((name) => ({ name })),
    'type parameter',
  );
  checkUnique(context, syntax.constants, 'constant');

  const variable = (member: VariableSyntax, target: 'field' | 'constant'): Variable => {
    const place = target === 'field' && syntax.kind === 'parcelable' ? 'parcelable field' : 'other';
    const type = types.resolve(member.type, checkAnnotations(context, member.annotations, target, 'type'), place);
    const usable = target === 'field' || CONSTANT_TYPES.has(type.kind);
    if (!usable) {
      context.reporter.error(
        member.type,
        `a constant cannot be of type ${describeType(type)}`,
        'use String or a primitive',
      );
    } else if ('element' in type && type.element.kind === 'dynamic') {
      context.reporter.error(member.type, `a field cannot be a raw ${type.kind}`, 'write List<T> or Map<String, V>');
    }
    const value = usable ? member.value && context.constants.valueAs(type, member.value, declaration) : undefined;
    return { syntax: member, name: member.name.text, doc: member.doc, type, value };
  };
  declaration.constants = syntax.constants.map((member) => variable(member, 'constant'));
  declaration.fields = syntax.fields.map((member) => variable(member, 'field'));

  if (syntax.kind === 'interface') {
    const descriptor = annotations.get('Descriptor')?.values.get('value') as string | undefined;
    declaration.descriptor = descriptor || declaration.qualifiedName;
    declaration.methods = checkMethods(context, syntax, annotations, types);
  } else if (syntax.kind === 'enum') {
    declaration.backing = backingOf(context, declaration, annotations);
    declaration.enumerators = checkEnumerators(context, declaration, syntax);
  } else if (syntax.kind === 'union') {
    checkUnion(context, declaration, syntax);
  } else {
    checkUnique(context, syntax.fields, 'field');
  }
}

function checkName(context: CheckContext, { parent }: Declaration, { name, kind }: DeclarationSyntax): void {
  const { reporter } = context;
  if (name.text.includes('.') && kind !== 'unstructured') {
    reporter.error(name, 'the name of a type cannot have a dot', 'put the prefix in the package line');
  } else if (BUILT_IN_NAMES.has(name.text) && !(kind === 'unstructured' && name.text === 'ParcelFileDescriptor')) {
    reporter.error(name, `'${name.text}' is a built-in type`, 'choose another name');
  } else {
    warnIfReservedOnAndroid(context, name);
  }
  if (!parent || isUnionTag(parent, name.text)) return;
  if (parent.name === name.text) reporter.error(name, 'a nested type cannot have the name of its parent', 'rename it');
  if (kind === 'unstructured') {
    reporter.error(name, 'a parcelable without fields listed cannot be nested', 'declare it in a file of its own');
  }
  if (parent.typeParameters.length > 0) {
    reporter.error(name, `the generic type ${parent.name} cannot contain types`, 'move it to a file of its own');
  }
}

function isUnionTag(parent: Declaration | undefined, name: string): parent is Declaration & { kind: 'union' } {
  return parent?.kind === 'union' && name === 'Tag';
}

function backingOf(
  { reporter }: CheckContext,
  { parent, name }: Declaration,
  annotations: Annotations,
): Declaration['backing'] {
  if (isUnionTag(parent, name)) return hasAnnotation(parent, 'FixedSize') ? 'byte' : 'int';
  const backing = annotations.get('Backing');
  if (!backing) return 'byte';
  const type = backing.values.get('type') as string;
  if (Object.hasOwn(INTEGER_BITS, type)) return type as Declaration['backing'];
  reporter.error(backing.name, `an enum cannot be backed by '${type}'`, 'use "byte", "int" or "long"');
  return 'long';
}

function checkEnumerators(context: CheckContext, owner: Declaration, syntax: DeclarationSyntax): Enumerator[] {
  const { reporter, constants } = context;
  if (syntax.enumerators.length === 0 && !isUnionTag(owner.parent, owner.name)) {
    reporter.error(syntax.name, `the enum ${owner.name} is empty`, 'give it at least one enumerator');
  }
  checkUnique(context, syntax.enumerators, 'enumerator');
  return syntax.enumerators.flatMap(({ name, doc, value: written }) => {
    const constant = constants.member(owner, name.text, name);
    const value = constant && constants.convert(constant, { kind: owner.backing }, written ?? name);
    return value === undefined ? [] : { owner, name: name.text, doc, value: BigInt(value as number | bigint) };
  });
}

function checkUnion(context: CheckContext, { fields: [first] }: Declaration, syntax: DeclarationSyntax): void {
  const { reporter } = context;
  checkUnique(context, syntax.fields, 'field', {
    hint: "a union's fields must differ by more than the case of their first letter",
    key: (text) => text.charAt(0).toUpperCase() + text.slice(1),
  });
  if (!first) {
    reporter.error(syntax.name, `the union ${syntax.name.text} is empty`, 'give it at least one field');
    return;
  }
  const { type, syntax: field } = first;
  const needsValue = declarationOf(type)?.kind === 'enum' || (type.kind === 'array' && type.size === undefined);
  if (needsValue && !field.value && !type.nullable) {
    reporter.error(
      field.name,
      "the first field is the union's default, so it needs a value",
      "add '= value', or put another first",
    );
  }
}
