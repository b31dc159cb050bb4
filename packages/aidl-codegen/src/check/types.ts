import { BUILT_IN_SYNONYMS, PARCEL_FILE_DESCRIPTOR } from '../model/framework.ts';
import {
  type Declaration,
  describeType,
  isParcelable,
  isScalar,
  PRIMITIVES,
  type Primitive,
  type Type,
  withoutDimensions,
} from '../model/model.ts';
import type { Span } from '../source/source-file.ts';
import type { TypeSyntax } from '../syntax/tree.ts';
import { type Annotations, checkAnnotations } from './annotations.ts';
import type { CheckContext } from './context.ts';

const INVALID: Type = { kind: 'invalid' };

export const BUILT_IN_NAMES: ReadonlySet<string> = new Set([
  ...PRIMITIVES,
  ...'void String CharSequence IBinder FileDescriptor ParcelFileDescriptor ParcelableHolder List Map'.split(' '),
]);

/** Where a type stands, which decides whether it may be `void` or a `ParcelableHolder`. */
type Place = 'result' | 'parcelable field' | 'other';

/** Resolves the types that are written inside one declaration. */
export class TypeResolver {
  readonly #context: CheckContext;
  readonly #scope: Declaration;

  constructor(context: CheckContext, scope: Declaration) {
    this.#context = context;
    this.#scope = scope;
  }

  resolve(syntax: TypeSyntax, annotations: Annotations, place: Place): Type {
    const base = this.#named(syntax);
    if (base.kind === 'invalid') return base;
    const bare = syntax.dimensions.length === 0;
    if (base.kind === 'void' && !(bare && place === 'result')) {
      return this.#refuse(syntax, 'void can only be the result of a method', 'use another type');
    }
    if (base.kind === 'ParcelableHolder' && !(bare && place === 'parcelable field')) {
      return this.#refuse(syntax, 'a ParcelableHolder can only be a field of a parcelable', 'wrap it in a parcelable');
    }
    const type = bare ? base : this.#arrayOf(base, syntax);
    return type.kind === 'invalid' ? type : this.#annotate(type, annotations);
  }

  #refuse(span: Span, message: string, hint: string): Type {
    this.#context.reporter.error(span, message, hint);
    return INVALID;
  }

  #named(syntax: TypeSyntax): Type {
    const name = BUILT_IN_SYNONYMS.get(syntax.name.text) ?? syntax.name.text;
    const typeArguments = syntax.typeArguments.map((argument) =>
      this.resolve(argument, checkAnnotations(this.#context, argument.annotations, 'type'), 'other'),
    );
    if (typeArguments.includes(INVALID)) return INVALID;
    if (name === 'List' || name === 'Map') return this.#collection(name, typeArguments, syntax);

    const type = this.#builtIn(name) ?? this.#declared(syntax, typeArguments);
    // Nothing says how many type arguments a framework class takes.
    if (type.kind === 'invalid' || (type.kind === 'declared' && !type.declaration.file)) return type;
    const wanted = type.kind === 'declared' ? type.declaration.typeParameters : [];
    if (typeArguments.length === wanted.length) return type;
    if (wanted.length === 0) return this.#refuse(syntax, `${name} is not generic`, 'remove the type arguments');
    return this.#refuse(syntax, `wrong number of type arguments for ${name}`, `write ${name}<${wanted.join(', ')}>`);
  }

  #builtIn(name: string): Type | undefined {
    if (name === 'CharSequence') return { kind: 'String' };
    if (name === 'FileDescriptor' || name === 'ParcelFileDescriptor') {
      return { kind: 'declared', declaration: this.#context.names.external(PARCEL_FILE_DESCRIPTOR), typeArguments: [] };
    }
    if (BUILT_IN_NAMES.has(name)) return { kind: name as Primitive };
    return this.#scope.typeParameters.includes(name) ? { kind: 'parameter', name } : undefined;
  }

  #declared({ name }: TypeSyntax, typeArguments: Type[]): Type {
    const declaration = this.#context.names.resolve(name, this.#scope, BUILT_IN_NAMES);
    return declaration ? { kind: 'declared', declaration, typeArguments } : INVALID;
  }

  #collection(kind: 'List' | 'Map', typeArguments: Type[], syntax: TypeSyntax): Type {
    const element = typeArguments.at(-1);
    if (!element) return { kind, element: { kind: 'dynamic' } };
    if (typeArguments.length !== (kind === 'List' ? 1 : 2)) {
      const hint = kind === 'List' ? 'write List<T>' : 'write Map<String, V>';
      return this.#refuse(syntax, `wrong number of type arguments for ${kind}`, hint);
    }
    if (kind === 'Map' && typeArguments[0]?.kind !== 'String') {
      return this.#refuse(syntax.typeArguments[0] ?? syntax, 'the key of a Map must be String', 'write Map<String, V>');
    }
    if (isScalar(element) || (kind === 'List' && 'element' in element)) {
      const hint = kind === 'List' && isScalar(element) ? `use ${describeType(element)}[]` : 'wrap it in a parcelable';
      return this.#refuse(
        syntax.typeArguments.at(-1) ?? syntax,
        `a ${kind} cannot hold ${describeType(element)}`,
        hint,
      );
    }
    return { kind, element };
  }

  #arrayOf(base: Type, syntax: TypeSyntax): Type {
    const { dimensions } = syntax;
    if ('element' in base)
      return this.#refuse(syntax, `there are no arrays of ${base.kind}`, 'wrap it in a parcelable');
    if (dimensions.length > 1 && dimensions.includes(undefined)) {
      const hint = 'give every dimension a size, or wrap the inner array in a parcelable';
      return this.#refuse(syntax, 'an array of several dimensions must have a fixed size', hint);
    }
    let element: Type = base;
    for (const dimension of dimensions.toReversed()) {
      const size = dimension && (this.#context.constants.valueAs({ kind: 'int' }, dimension, this.#scope) as number);
      if (dimension && size === undefined) return INVALID;
      if (dimension && Number(size) < 0)
        return this.#refuse(dimension, `an array cannot have ${size} elements`, 'use 0 or more');
      element = { kind: 'array', element, size };
    }
    return element;
  }

  #annotate(type: Type, annotations: Annotations): Type {
    const utf8 = annotations.get('utf8InCpp');
    if (utf8 && withoutDimensions(type.kind === 'List' ? type.element : type).kind !== 'String') {
      return this.#refuse(utf8.name, '@utf8InCpp applies only to String, its arrays and its lists', 'remove it');
    }
    const nullable = annotations.get('nullable');
    if (!nullable) return type;
    if (isScalar(type) || type.kind === 'void' || type.kind === 'ParcelableHolder') {
      return this.#refuse(nullable.name, `${describeType(type)} cannot be @nullable`, 'remove the annotation');
    }
    if (nullable.values.get('heap') && !isParcelable(type)) {
      return this.#refuse(nullable.name, "'heap' applies only to a parcelable", 'write plain @nullable');
    }
    return { ...withNullableElements(type), nullable: true };
  }
}

/** As in Android's C++ and Rust, `@nullable` on an array or a list covers its elements too. */
function withNullableElements(type: Type): Type {
  if (type.kind !== 'array' && type.kind !== 'List') return type;
  const { element } = type;
  if (isScalar(element) || element.kind === 'dynamic') return type;
  return {
    ...type,
    element: element.kind === 'array' ? withNullableElements(element) : { ...element, nullable: true },
  };
}
