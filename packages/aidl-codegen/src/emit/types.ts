// How an AIDL type and its values are written in TypeScript.
import { type Declaration, hasDefault, type Type, type Value, type Variable } from '../model/model.ts';
import { keyOf } from './identifiers.ts';
import type { Module } from './module.ts';
import { angled, list, quote } from './text.ts';

const SIMPLE: Partial<Record<Type['kind'], { readonly type: string; readonly initial?: string }>> = {
  void: { type: 'void' },
  boolean: { type: 'boolean', initial: 'false' },
  byte: { type: 'number', initial: '0' },
  char: { type: 'string', initial: "'\\0'" },
  int: { type: 'number', initial: '0' },
  long: { type: 'bigint', initial: '0n' },
  float: { type: 'number', initial: '0' },
  double: { type: 'number', initial: '0' },
  String: { type: 'string', initial: "''" },
  dynamic: { type: 'unknown' },
};

export function isBytes(type: Type): boolean {
  return type.kind === 'array' && type.element.kind === 'byte';
}

/** What is only being sent may be read-only, and a stub may stand for its interface. */
export function typeText(module: Module, type: Type, sending = false): string {
  const text = nonNullText(module, type, sending);
  return type.nullable ? `${text} | null` : text;
}

function nonNullText(module: Module, type: Type, sending: boolean): string {
  switch (type.kind) {
    case 'IBinder':
      return module.sdkType('IBinder');
    case 'ParcelableHolder':
      return `${module.aidl}.ParcelableHolder`;
    case 'parameter':
      return module.typeParameter(type.name);
    case 'array':
    case 'List': {
      if (isBytes(type)) return 'Uint8Array';
      const element = typeText(module, type.element, sending);
      return `${sending ? 'readonly ' : ''}${/ \| |^readonly /.test(element) ? `(${element})` : element}[]`;
    }
    case 'Map':
      return `Map<${type.element.kind === 'dynamic' ? 'unknown' : 'string'}, ${typeText(module, type.element, sending)}>`;
    case 'declared': {
      const { declaration, typeArguments } = type;
      const name = module.nameOf(declaration, 'type');
      if (declaration.kind === 'interface' && sending) return `${name} | ${name}.Stub`;
      if (declaration.kind === 'unstructured' && !module.classOf(declaration)) return name;
      return name + angled(typeArguments.map((argument) => typeText(module, argument)));
    }
    default:
      return SIMPLE[type.kind]?.type ?? 'never';
  }
}

/** The declaration's name with its type parameters. */
export function genericName(module: Module, declaration: Declaration): string {
  return module.nameOf(declaration, 'type') + typeParametersText(module, declaration);
}

export function typeParametersText(module: Module, { typeParameters }: Declaration): string {
  return angled(typeParameters.map((name) => module.typeParameter(name)));
}

export function valueText(module: Module, type: Type, value: Value): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object') return Object.is(value, -0) ? '-0' : String(value);
  if ('owner' in value) return `${module.nameOf(value.owner, 'value')}.${keyOf(value.owner, value.name)}`;
  const { element } = type as Type & { kind: 'array' };
  if (isBytes(type))
    return list(
      'new Uint8Array([',
      value.map((byte) => String(Number(byte) & 0xff)),
      '])',
    );
  return list(
    '[',
    value.map((item) => valueText(module, element, item)),
    ']',
  );
}

/** A field's written default, or else its type's. */
export function defaultText(module: Module, { type, value }: Variable): string | undefined {
  if (value !== undefined) return valueText(module, type, value);
  return hasDefault(type) ? initialText(module, type) : undefined;
}

function initialText(module: Module, type: Type): string {
  if (type.nullable) return 'null';
  switch (type.kind) {
    case 'ParcelableHolder':
      return `new ${module.aidl}.ParcelableHolder()`;
    case 'Map':
      return 'new Map()';
    case 'List':
      return '[]';
    case 'array':
      if (isBytes(type)) return `new Uint8Array(${type.size ?? 0})`;
      return type.size ? `Array.from({ length: ${type.size} }, () => ${initialText(module, type.element)})` : '[]';
    case 'declared':
      if (type.declaration.kind === 'enum') return enumZero(module, type.declaration);
      return `${module.nameOf(type.declaration, 'value')}.create()`;
    default:
      return SIMPLE[type.kind]?.initial ?? 'null';
  }
}

/** As on Android, an enum starts as zero whether or not that has a name. */
function enumZero(module: Module, declaration: Declaration): string {
  const named = declaration.enumerators.find(({ value }) => value === 0n);
  if (named) return valueText(module, { kind: declaration.backing }, named);
  const zero = declaration.backing === 'long' ? '0n' : '0';
  return zero + module.typed(` as ${module.nameOf(declaration, 'type')}`);
}
