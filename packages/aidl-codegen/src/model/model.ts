// The checked model: every name resolved, every constant evaluated. The generator reads nothing else.
import type { SourceFile } from '../source/source-file.ts';
import type { DeclarationSyntax, FileSyntax, MethodSyntax, VariableSyntax } from '../syntax/tree.ts';

export type Primitive = 'boolean' | 'byte' | 'char' | 'int' | 'long' | 'float' | 'double';

export type Type = { readonly nullable?: boolean } & (
  | { readonly kind: Primitive | 'void' | 'String' | 'IBinder' | 'ParcelableHolder' }
  /** An element of a raw `List` or `Map`: any value that a parcel can hold. */
  | { readonly kind: 'dynamic' }
  /** Stands in for a type whose error has been reported, so that it causes no more. */
  | { readonly kind: 'invalid' }
  | { readonly kind: 'array'; readonly element: Type; readonly size?: number }
  /** The element of a `Map` is its value. */
  | { readonly kind: 'List' | 'Map'; readonly element: Type }
  | { readonly kind: 'parameter'; readonly name: string }
  | { readonly kind: 'declared'; readonly declaration: Declaration; readonly typeArguments: readonly Type[] }
);

/** A constant as its type sees it: a `long` is a bigint, other numbers are numbers, an enum's value is its member. */
export type Value = boolean | number | bigint | string | Enumerator | readonly Value[];

export interface Member {
  readonly name: string;
  readonly doc: string | undefined;
}

export interface Enumerator extends Member {
  readonly owner: Declaration;
  readonly value: bigint;
}

/** A field, whose value is its written default, or a constant. */
export interface Variable extends Member {
  readonly syntax: VariableSyntax;
  readonly type: Type;
  readonly value: Value | undefined;
}

export type Direction = 'in' | 'out' | 'inout';

export interface Parameter {
  readonly name: string;
  readonly direction: Direction;
  readonly type: Type;
}

export interface Permissions {
  readonly need: 'all' | 'any';
  readonly names: readonly string[];
}

export interface Method extends Member {
  readonly syntax: MethodSyntax;
  /** The transaction code. */
  readonly code: number;
  readonly oneway: boolean;
  readonly parameters: readonly Parameter[];
  readonly result: Type;
  readonly permissions: Permissions | undefined;
}

/** The loader makes it; the checker fills in its members. */
export interface Declaration extends Member {
  readonly kind: DeclarationSyntax['kind'];
  readonly qualifiedName: string;
  /** Both are absent for a type of Android's framework, which no file declares. */
  readonly file: AidlFile | undefined;
  readonly syntax: DeclarationSyntax | undefined;
  readonly parent: Declaration | undefined;
  readonly typeParameters: readonly string[];
  readonly nested: Map<string, Declaration>;
  descriptor: string;
  backing: 'byte' | 'int' | 'long';
  /** Whether a parcelable or a union has a value when nothing is said of its fields. */
  hasDefault: boolean;
  methods: readonly Method[];
  fields: readonly Variable[];
  constants: readonly Variable[];
  enumerators: readonly Enumerator[];
}

export interface AidlFile {
  readonly source: SourceFile;
  readonly syntax: FileSyntax;
  /** The package's folders and the file's name without `.aidl`, such as `a/b/IFoo`. */
  readonly modulePath: string;
  readonly declarations: Declaration[];
}

export function createDeclaration(
  identity: Pick<Declaration, 'kind' | 'name' | 'qualifiedName'> &
    Partial<Pick<Declaration, 'file' | 'syntax' | 'parent'>>,
): Declaration {
  const { kind, name, qualifiedName, file, syntax, parent } = identity;
  return {
    kind,
    name,
    qualifiedName,
    file,
    syntax,
    parent,
    doc: syntax?.doc,
    typeParameters: syntax?.typeParameters.map(({ text }) => text) ?? [],
    nested: new Map(),
    descriptor: qualifiedName,
    backing: 'byte',
    hasDefault: false,
    methods: [],
    fields: [],
    constants: [],
    enumerators: [],
  };
}

/** The declarations and all that are nested in them, inner ones first. */
export function withNested(declarations: Iterable<Declaration>): Declaration[] {
  return [...declarations].flatMap((declaration) => [...withNested(declaration.nested.values()), declaration]);
}

export function hasAnnotation(declaration: Declaration, name: string): boolean {
  return declaration.syntax?.annotations.some((annotation) => annotation.name.text === name) ?? false;
}

export function declarationOf(type: Type): Declaration | undefined {
  return type.kind === 'declared' ? type.declaration : undefined;
}

export const PRIMITIVES: ReadonlySet<string> = new Set(['boolean', 'byte', 'char', 'int', 'long', 'float', 'double']);

/** A primitive or an enum: what can never be null. */
export function isScalar(type: Type): boolean {
  return PRIMITIVES.has(type.kind) || declarationOf(type)?.kind === 'enum';
}

/** A parcelable of either kind, or a union. */
export function isParcelable(type: Type): boolean {
  return type.kind === 'declared' && type.declaration.kind !== 'enum' && type.declaration.kind !== 'interface';
}

/** A binder, a class or a type parameter has no default unless it is nullable, and nor has what must hold one. */
export function hasDefault(type: Type): boolean {
  if (type.nullable || isScalar(type)) return true;
  if (type.kind === 'array' && type.size) return hasDefault(type.element);
  return type.kind === 'declared' ? type.declaration.hasDefault : type.kind !== 'IBinder' && type.kind !== 'parameter';
}

/** What is left of a type without its array brackets. */
export function withoutDimensions(type: Type): Type {
  return type.kind === 'array' ? withoutDimensions(type.element) : type;
}

/** The type as AIDL writes it, with qualified names. */
export function describeType(type: Type): string {
  return (type.nullable ? '@nullable ' : '') + spell(type);
}

function spell(type: Type): string {
  switch (type.kind) {
    case 'array':
      return spell(withoutDimensions(type)) + brackets(type);
    case 'List':
    case 'Map':
      if (type.element.kind === 'dynamic') return type.kind;
      return `${type.kind}<${type.kind === 'Map' ? 'String, ' : ''}${spell(type.element)}>`;
    case 'parameter':
      return type.name;
    case 'declared': {
      const typeArguments = type.typeArguments.map(spell).join(', ');
      return type.declaration.qualifiedName + (typeArguments && `<${typeArguments}>`);
    }
    default:
      return type.kind;
  }
}

function brackets(type: Type): string {
  return type.kind === 'array' ? `[${type.size ?? ''}]${brackets(type.element)}` : '';
}
