// The syntax tree: what a file says, before any name is looked up.
import type { Span } from '../source/source-file.ts';

/** An identifier, or several joined by dots. */
export interface Name extends Span {
  readonly text: string;
}

export type Expression = Span &
  (
    | { readonly kind: 'number' | 'string' | 'char' | 'boolean' | 'reference'; readonly text: string }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
    | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
    | { readonly kind: 'array'; readonly elements: readonly Expression[] }
  );

export interface Annotation {
  readonly name: Name;
  readonly parameters: readonly { readonly name: Name; readonly value: Expression }[];
}

export interface TypeSyntax extends Span {
  /** Only a type argument has its own; the others belong to the member or the parameter. */
  readonly annotations: readonly Annotation[];
  readonly name: Name;
  readonly typeArguments: readonly TypeSyntax[];
  /** One for each pair of brackets, outermost first. */
  readonly dimensions: readonly (Expression | undefined)[];
}

export interface Documented {
  readonly name: Name;
  readonly doc: string | undefined;
}

export interface Annotated extends Documented {
  readonly annotations: readonly Annotation[];
}

export interface ParameterSyntax extends Annotated {
  readonly direction: Name | undefined;
  readonly type: TypeSyntax;
}

export interface MethodSyntax extends Annotated {
  readonly oneway: boolean;
  readonly result: TypeSyntax;
  readonly parameters: readonly ParameterSyntax[];
  readonly id: Name | undefined;
}

/** A field or a constant. */
export interface VariableSyntax extends Annotated {
  readonly type: TypeSyntax;
  readonly value: Expression | undefined;
}

export interface EnumeratorSyntax extends Documented {
  readonly value: Expression | undefined;
}

export interface DeclarationSyntax extends Annotated {
  readonly kind: 'interface' | 'parcelable' | 'unstructured' | 'union' | 'enum';
  readonly oneway: boolean;
  readonly typeParameters: readonly Name[];
  readonly methods: MethodSyntax[];
  readonly fields: VariableSyntax[];
  readonly constants: VariableSyntax[];
  readonly enumerators: EnumeratorSyntax[];
  readonly nested: DeclarationSyntax[];
}

export interface FileSyntax {
  readonly packageName: Name | undefined;
  readonly imports: readonly Name[];
  readonly declarations: readonly DeclarationSyntax[];
}
