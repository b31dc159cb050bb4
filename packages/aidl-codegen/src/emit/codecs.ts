import type { Declaration, Type } from '../model/model.ts';
import type { Module } from './module.ts';
import { lowerFirst, upperFirst } from './text.ts';
import { isBytes, typeText } from './types.ts';

const BUILT_IN: Partial<Record<Type['kind'], string>> = {
  String: 'string',
  IBinder: 'binder',
  ParcelableHolder: 'holder',
};

/** A codec as an expression. */
interface Recipe {
  readonly code: string;
  readonly name: string;
  /** It is a call, so it is made once and given a name. */
  readonly built?: boolean;
  /** It refers to another declaration, which an import cycle may leave undefined while the module loads. */
  readonly late?: boolean;
  /** It ends in a cast, so its variable needs no annotation. */
  readonly cast?: boolean;
}

/** Names the codec of each type that a module, or a generic type within it, uses. */
export class Codecs {
  readonly #module: Module;
  readonly #parameters: ReadonlyMap<string, string>;
  readonly #named = new Map<string, string>();
  /** The statements that define the codecs which were built. */
  readonly definitions: string[] = [];

  /** `parameters` holds the variable with the codec of each type parameter. */
  constructor(module: Module, parameters: ReadonlyMap<string, string> = new Map()) {
    this.#module = module;
    this.#parameters = parameters;
  }

  of(type: Type): string {
    const module = this.#module;
    const { code, name, built, late, cast } = this.#recipe(type);
    if (!built) return code;
    let variable = this.#named.get(code);
    if (variable === undefined) {
      variable = module.take(`${lowerFirst(name)}Codec`);
      this.#named.set(code, variable);
      const annotation = cast ? '' : module.typed(`: ${module.aidl}.Codec<${typeText(module, type)}>`);
      const head = `const ${variable}${annotation} =`;
      const value = late ? `${module.aidl}.lazy(() => ${code})` : code;
      this.definitions.push(`${head}${head.length + value.length > 116 ? '\n  ' : ' '}${value};`);
    }
    return variable;
  }

  #recipe(type: Type): Recipe {
    const { aidl } = this.#module;
    if (type.nullable) {
      const inner = this.#recipe({ ...type, nullable: false });
      return { ...inner, code: `${aidl}.nullable(${inner.code})`, name: `${inner.name}OrNull`, built: true };
    }
    switch (type.kind) {
      case 'array':
      case 'List': {
        const size = type.kind === 'array' ? type.size : undefined;
        if (isBytes(type) && size === undefined) return { code: `${aidl}.bytes`, name: 'Bytes' };
        if (isBytes(type)) return { code: `${aidl}.fixedBytes(${size})`, name: `Bytes${size}`, built: true };
        const { code, name, late } = this.#recipe(type.element);
        const call = `${aidl}.${type.kind.toLowerCase()}(${code}${size === undefined ? '' : `, ${size}`})`;
        return { code: call, name: `${name}${upperFirst(type.kind)}${size ?? ''}`, built: true, late };
      }
      case 'Map': {
        const { code, name, late } = this.#recipe(type.element);
        const key = type.element.kind === 'dynamic' ? code : `${aidl}.string`;
        return { code: `${aidl}.map(${key}, ${code})`, name: `${name}Map`, built: true, late };
      }
      case 'parameter':
        return { code: this.#parameters.get(type.name) as string, name: type.name };
      case 'declared':
        return this.#declared(type.declaration, type);
      default:
        return { code: `${aidl}.${BUILT_IN[type.kind] ?? type.kind}`, name: upperFirst(type.kind) };
    }
  }

  #declared(declaration: Declaration, type: Type & { kind: 'declared' }): Recipe {
    const module = this.#module;
    const { aidl } = module;
    const name = upperFirst(declaration.name.replaceAll('.', ''));
    if (declaration.kind === 'enum') {
      const cast = module.typed(` as ${aidl}.Codec<${typeText(module, type)}>`);
      return { code: `${aidl}.${declaration.backing}${cast}`, name, built: cast !== '', cast: true };
    }
    if (declaration.kind === 'unstructured') {
      if (!module.classOf(declaration)) return { code: `${aidl}.opaque`, name: 'Opaque' };
      const typeArgument = type.typeArguments.length > 0 ? module.typed(`<${typeText(module, type)}>`) : '';
      return {
        code: `${aidl}.parcelable${typeArgument}(${module.nameOf(declaration, 'value')})`,
        name,
        built: true,
        late: true,
      };
    }
    const code = `${module.nameOf(declaration, 'value')}.codec`;
    if (type.typeArguments.length === 0) return { code, name, late: true };
    const typeArguments = type.typeArguments.map((argument) => this.#recipe(argument).code);
    return { code: `${code}(${typeArguments.join(', ')})`, name, built: true, late: true };
  }
}
